#include "linker/loadable.h"
#include "linker/link.h"
#include "linker/requests.h"

#define MAX_MODULE_SIZE (2ull << 30)

bool calls_hooks(const struct elf *elf)
{
    return elf_find_symbol(elf, TEXT("harness_read_file"), &(struct elf_symbol){0});
}

enum program_kind program_kind_of(const struct elf *program)
{
    if (program->interpreter.data)
        return PROGRAM_INTERPRETED;
    bool needs_vdso = false;
    for (struct bootpkg_span cursor = program->dynamic, name;
         elf_next_needed(program, &cursor, &name);) {
        if (!span_equal(name, VDSO_NAME))
            return PROGRAM_LINKED;
        needs_vdso = true;
    }
    return needs_vdso ? PROGRAM_SELF_LINKING : PROGRAM_LINKED;
}

enum bootpkg_status check_target(const struct elf *elf, uint16_t machine,
                                 struct bootpkg_error *error)
{
    if (elf->machine != machine)
        return FAIL(error, BOOTPKG_UNSUPPORTED, "it is for %s", elf_machine_name(elf->machine));
    if (!elf->is_position_independent)
        return FAIL(error, BOOTPKG_UNSUPPORTED,
                    "it is not position-independent; link it with -pie");
    return BOOTPKG_OK;
}

static bool share_a_page(const struct elf_segment *a, const struct elf_segment *b)
{
    return a->address < round_up(b->address + b->memory_size, PAGE_BYTES) &&
           b->address < round_up(a->address + a->memory_size, PAGE_BYTES);
}

/* A writable segment is copied, and filled up with zeros. Any other is mapped from the file. */
static bool can_be_placed(const struct elf_segment *segment)
{
    if (is_writable(segment))
        return segment->contents.size <= segment->memory_size;
    return segment->contents.size == segment->memory_size &&
           segment->offset % PAGE_BYTES == segment->address % PAGE_BYTES;
}

enum bootpkg_status check_segments(const struct elf *elf, struct bootpkg_error *error)
{
    struct elf_segment segment, other;
    uint64_t size = elf_memory_size(elf);
    if (size == 0 || size > MAX_MODULE_SIZE)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "its segments span nothing, or over 2 GiB");
    for (size_t i = 0; elf_segment(elf, i, &segment); i++) {
        if (!is_mapped(&segment))
            continue;
        if (is_writable(&segment) && segment.flags & SEGMENT_EXECUTE)
            return FAIL(error, BOOTPKG_ACCESS_DENIED,
                        "a segment is both writable and executable; link it without -N");
        if (!can_be_placed(&segment))
            return FAIL(error, BOOTPKG_MALFORMED, "a segment's size or alignment is invalid");
        for (size_t j = 0; j < i && elf_segment(elf, j, &other); j++)
            if (is_mapped(&other) && share_a_page(&segment, &other))
                return FAIL(error, BOOTPKG_MALFORMED,
                            "two segments share a page; link it with -z max-page-size=4096");
    }
    return BOOTPKG_OK;
}

static bool are_in_bounds(const struct elf *elf, struct hook_tags tags)
{
    uint64_t function = elf_dynamic(elf, tags.function);
    if (function && !elf_is_code(elf, function))
        return false;
    return elf_dynamic(elf, tags.array_size) <= elf_table(elf, tags.array).size;
}

enum bootpkg_status check_linkable(const struct elf *elf, struct bootpkg_error *error)
{
    struct elf_segment segment;
    size_t writable = 0;
    for (size_t i = 0; elf_segment(elf, i, &segment); i++) {
        if (segment.type == SEGMENT_TLS)
            return FAIL(error, BOOTPKG_UNSUPPORTED,
                        "thread-local storage is not supported; there is one thread, so use plain "
                        "variables");
        if (is_writable(&segment))
            writable++;
        if (writable > MAX_WRITABLE_SEGMENTS)
            return FAIL(error, BOOTPKG_OVER_LIMIT, "over %d segments are writable",
                        MAX_WRITABLE_SEGMENTS);
    }
    if (!elf_has_few_versions(elf))
        return FAIL(error, BOOTPKG_OVER_LIMIT, "it has over %d symbol versions", MAX_VERSIONS);
    if (!are_in_bounds(elf, EARLY_CONSTRUCTOR_TAGS) || !are_in_bounds(elf, CONSTRUCTOR_TAGS) ||
        !are_in_bounds(elf, DESTRUCTOR_TAGS))
        return FAIL(error, BOOTPKG_MALFORMED, "its constructors or destructors are out of bounds");
    return check_requests(elf, error);
}

enum bootpkg_status check_entry(const struct elf *elf, struct bootpkg_error *error)
{
    if (!elf->entry || !elf_is_code(elf, elf->entry))
        return FAIL(error, BOOTPKG_MALFORMED, "it has no entry point in its code");
    return BOOTPKG_OK;
}

enum bootpkg_status check_can_take_over(enum program_kind kind, struct bootpkg_span path,
                                        struct bootpkg_error *error)
{
    if (kind == PROGRAM_LINKED)
        return FAIL(error, BOOTPKG_UNSUPPORTED,
                    "%.*s cannot be a first process: it must have an interpreter, or else need "
                    "libzircon.so and no other library",
                    SPAN(path));
    return BOOTPKG_OK;
}
