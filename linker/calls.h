/* Which of a function's names its caller used. A linker gives functions that are alike one address.
 */
#ifndef BOOTPKG_LINKER_CALLS_H
#define BOOTPKG_LINKER_CALLS_H

#include "linker/symbols.h"

/* The symbol that the call before `return_address` goes to. Empty for a call within the file. */
struct bootpkg_span elf_called_symbol(const struct elf *elf, uint64_t return_address);

#endif
