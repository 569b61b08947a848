/* The linking of the manager, without its searches for symbols, which a file can make slow. */
#ifndef BOOTPKG_TOOL_CHECK_REHEARSAL_H
#define BOOTPKG_TOOL_CHECK_REHEARSAL_H

#include "linker/plan.h"
#include "tool/check/code.h"

/* As rehearse_link(), for a plan whose every import is known to be defined. */
BOOTPKG_MUST_USE enum bootpkg_status rehearse_quickly(struct code_cache *codes, struct plan *plan,
                                                      struct bootpkg_error *error);

#endif
