/* What an ELF file may ask of its loader, beyond segments and symbols. None is skipped in silence.
 */
#ifndef BOOTPKG_LINKER_REQUESTS_H
#define BOOTPKG_LINKER_REQUESTS_H

#include "linker/elf.h"

/* What the module's address is to be a multiple of: a power of two, and at least a page. */
uint64_t alignment_for(const struct elf *elf);

/* The size of stack that a program is to get, in whole pages; 0 if it does not say. */
uint64_t stack_size_asked(const struct elf *elf);

/* Refuse what the manager's linker does not do, if the file cannot be right without it. */
BOOTPKG_MUST_USE enum bootpkg_status check_requests(const struct elf *elf,
                                                    struct bootpkg_error *error);

/* Step to a warning of something else that is not done. `*position` starts as 0; null at the end.
 */
const char *next_unmet_request(const struct elf *elf, size_t *position);

#endif
