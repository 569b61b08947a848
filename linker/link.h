/* Binding position-independent ELF files to each other, at addresses that are already chosen. */
#ifndef BOOTPKG_LINKER_LINK_H
#define BOOTPKG_LINKER_LINK_H

#include "linker/symbols.h"

enum {
    MAX_WRITABLE_SEGMENTS = 4
};

struct module {
    struct bootpkg_span name;
    struct elf elf;
    uint64_t base;

    /* If set, it takes the place of elf_find_version(): to be faster, or for want of a file. */
    bool (*find_symbol)(const void *context, const struct elf_symbol *wanted,
                        struct elf_symbol *found);
    const void *context;

    bool is_linked; /* link_modules() only binds others to it */

    /* Where the linker can write to the segments that it may relocate. */
    size_t writable_count;
    struct writable_segment {
        uint64_t address, size;
        uint8_t *bytes; /* null to check the relocations and write nothing */
    } writable[MAX_WRITABLE_SEGMENTS];
};

/* If this is false of a symbol's first definition, linking fails. */
static inline bool can_bind_to(const struct elf_symbol *definition)
{
    return !definition->is_indirect;
}

/* Apply one module's relocations. A symbol binds to its first definition among `modules`. */
BOOTPKG_MUST_USE enum bootpkg_status link_module(const struct module *modules, size_t count,
                                                 const struct module *module,
                                                 struct bootpkg_error *error);

/* The same for each of them. A failure names the module. */
BOOTPKG_MUST_USE enum bootpkg_status link_modules(const struct module *modules, size_t count,
                                                  struct bootpkg_error *error);

#endif
