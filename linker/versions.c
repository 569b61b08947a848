#include "linker/versions.h"

/* A symbol's entry in the table of versions. */
enum {
    ENTRY_SIZE = 2,
    ENTRY_IS_HIDDEN = 0x8000,
    FIRST_NAMED_NUMBER = 2
};

/* Offsets in a version's definition, in a needed library, and in a version that is needed of it. */
enum {
    DEFINED_NUMBER = 4,
    DEFINED_TO_NAME = 12,
    DEFINED_TO_NEXT = 16
};
enum {
    LIBRARY_TO_NEEDED = 8,
    LIBRARY_TO_NEXT = 12
};
enum {
    NEEDED_NUMBER = 6,
    NEEDED_NAME = 8,
    NEEDED_TO_NEXT = 12
};

/* Each list is linked by distances, and ends with 0. */
static struct bootpkg_span follow(struct bootpkg_span record, size_t distance_at)
{
    uint32_t distance = load32(record, distance_at);
    return distance ? span_after(record, distance) : NO_SPAN;
}

/* These two return where the version's name is stated. `*steps_left` ends at 0 if they give up. */
static struct bootpkg_span find_defined(const struct elf *elf, uint32_t number, size_t *steps_left)
{
    struct bootpkg_span defined = elf->versions_defined;
    for (; defined.size && --*steps_left; defined = follow(defined, DEFINED_TO_NEXT))
        if (load16(defined, DEFINED_NUMBER) == number)
            return follow(defined, DEFINED_TO_NAME);
    return NO_SPAN;
}

static struct bootpkg_span find_needed(const struct elf *elf, uint32_t number, size_t *steps_left)
{
    struct bootpkg_span library = elf->versions_needed;
    struct bootpkg_span needed = follow(library, LIBRARY_TO_NEEDED);
    while (needed.size && --*steps_left) {
        if (load16(needed, NEEDED_NUMBER) == number)
            return span_after(needed, NEEDED_NAME);
        needed = follow(needed, NEEDED_TO_NEXT);
        if (!needed.size) {
            library = follow(library, LIBRARY_TO_NEXT);
            needed = follow(library, LIBRARY_TO_NEEDED);
        }
    }
    return NO_SPAN;
}

struct elf_version elf_version_of(const struct elf *elf, uint32_t symbol_index)
{
    uint32_t entry = load16(elf->versions, (uint64_t)symbol_index * ENTRY_SIZE);
    uint32_t number = entry & ~(uint32_t)ENTRY_IS_HIDDEN;
    struct elf_version version = {.is_hidden = entry & ENTRY_IS_HIDDEN};
    if (number < FIRST_NAMED_NUMBER)
        return version;
    struct bootpkg_span name_at = find_defined(elf, number, &(size_t){MAX_VERSIONS + 1});
    if (!name_at.size)
        name_at = find_needed(elf, number, &(size_t){MAX_VERSIONS + 1});
    if (name_at.size)
        version.name = elf_string(elf, load32(name_at, 0));
    return version;
}

bool elf_has_few_versions(const struct elf *elf)
{
    const uint32_t no_such_number = UINT32_MAX;
    size_t defined_left = MAX_VERSIONS + 1, needed_left = MAX_VERSIONS + 1;
    find_defined(elf, no_such_number, &defined_left);
    find_needed(elf, no_such_number, &needed_left);
    return defined_left && needed_left;
}
