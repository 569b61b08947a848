#include "linker/requests.h"

#define MAX_ALIGNMENT (1ull << 30)
#define MAX_STACK_SIZE (1ull << 30)

enum {
    TAG_CREL = 0x40000026,
    TAG_ANDROID_REL = 0x6000000f,
    TAG_ANDROID_RELA = 0x60000011,
    TAG_ANDROID_RELR = 0x6fffe000,
    TAG_NEEDED_AUDITOR = 0x6ffffefb,
    TAG_AUDITOR = 0x6ffffefc,
    TAG_MORE_FLAGS = 0x6ffffffb,
    TAG_AUXILIARY = 0x7ffffffd,
    TAG_FILTER = 0x7fffffff
};

/* In TAG_MORE_FLAGS. */
enum {
    FLAG_STARTS_FIRST = 1 << 5,
    FLAG_INTERPOSES = 1 << 10
};

static uint64_t alignment_asked(const struct elf *elf)
{
    struct elf_segment segment;
    uint64_t most = PAGE_BYTES;
    for (size_t i = 0; elf_segment(elf, i, &segment); i++) {
        bool is_power_of_two = !(segment.alignment & (segment.alignment - 1));
        if (segment.type == SEGMENT_LOAD && is_power_of_two && segment.alignment > most)
            most = segment.alignment;
    }
    return most;
}

uint64_t alignment_for(const struct elf *elf)
{
    return min_size(alignment_asked(elf), MAX_ALIGNMENT);
}

uint64_t stack_size_asked(const struct elf *elf)
{
    uint64_t size = elf_segment_of_type(elf, SEGMENT_STACK).memory_size;
    return round_up(min_size(size, MAX_STACK_SIZE), PAGE_BYTES);
}

static bool has_rel(const struct elf *elf)
{
    return elf_dynamic(elf, TAG_REL) || elf_dynamic(elf, TAG_PLT_KIND) == TAG_REL;
}

static bool has_other_packing(const struct elf *elf)
{
    return elf_has_tag(elf, TAG_ANDROID_REL) || elf_has_tag(elf, TAG_ANDROID_RELA) ||
           elf_has_tag(elf, TAG_ANDROID_RELR) || elf_has_tag(elf, TAG_CREL);
}

enum bootpkg_status check_requests(const struct elf *elf, struct bootpkg_error *error)
{
    if (has_rel(elf))
        return FAIL(error, BOOTPKG_UNSUPPORTED,
                    "REL relocations are not supported; link it without -z rel");
    if (has_other_packing(elf))
        return FAIL(error, BOOTPKG_UNSUPPORTED,
                    "its relocations are packed in a form that is not supported; link it with "
                    "--pack-dyn-relocs=relr or none, and without Android's tags");
    return BOOTPKG_OK;
}

const char *next_unmet_request(const struct elf *elf, size_t *position)
{
    struct elf_segment stack = elf_segment_of_type(elf, SEGMENT_STACK);
    uint64_t flags = elf_dynamic(elf, TAG_MORE_FLAGS);
    const struct {
        bool is_asked;
        const char *warning;
    } requests[] = {
        {stack.flags & SEGMENT_EXECUTE,
         "it asks for an executable stack, and gets none; take no "
         "nested function's address, and link it with -z noexecstack"},
        {stack.memory_size > MAX_STACK_SIZE, "its -z stack-size is cut to 1 GiB"},
        {alignment_asked(elf) > MAX_ALIGNMENT, "its segments' alignment is cut to 1 GiB"},
        {flags & FLAG_STARTS_FIRST, "its -z initfirst has no effect; have the others need it"},
        {flags & FLAG_INTERPOSES, "its -z interpose has no effect; link it before the others"},
        {elf_has_tag(elf, TAG_FILTER) || elf_has_tag(elf, TAG_AUXILIARY),
         "its --filter or --auxiliary has no effect; link against the other library itself"},
        {elf_has_tag(elf, TAG_AUDITOR) || elf_has_tag(elf, TAG_NEEDED_AUDITOR),
         "its --audit or --depaudit has no effect"},
    };
    while (*position < COUNT_OF(requests))
        if (requests[(*position)++].is_asked)
            return requests[*position - 1].warning;
    return NULL;
}
