/* Naming the function at an address of an untrusted ELF file. */
#ifndef BOOTPKG_LINKER_FUNCTIONS_H
#define BOOTPKG_LINKER_FUNCTIONS_H

#include "linker/elf.h"

struct elf_function {
    struct bootpkg_span name; /* empty if none was found */
    uint64_t address;
};

/* From the full symbol table or, in a stripped file, from the dynamic one. */
struct elf_function elf_function_at(const struct elf *elf, uint64_t address);

#endif
