/* GNU symbol versions, as in answer@V1 and answer@@V2. */
#ifndef BOOTPKG_LINKER_VERSIONS_H
#define BOOTPKG_LINKER_VERSIONS_H

#include "linker/elf.h"

enum {
    MAX_VERSIONS = 256 /* that a file defines, and that it needs */
};

struct elf_version {
    struct bootpkg_span name; /* empty if the symbol has no version */
    bool is_hidden;           /* not the default: only a file that names it can bind to it */
};

struct elf_version elf_version_of(const struct elf *elf, uint32_t symbol_index);

/* Whether every version that the file has is within MAX_VERSIONS. */
bool elf_has_few_versions(const struct elf *elf);

#endif
