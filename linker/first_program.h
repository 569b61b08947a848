/* What the manager demands of the program that bootpkg.exec names. `bootpkg check` tries it too. */
#ifndef BOOTPKG_LINKER_FIRST_PROGRAM_H
#define BOOTPKG_LINKER_FIRST_PROGRAM_H

#include "linker/loadable.h"

/* It can take over what userboot gave the manager. */
BOOTPKG_MUST_USE static inline enum bootpkg_status
check_first_program(enum program_kind kind, struct bootpkg_span path, struct bootpkg_error *error)
{
    if (kind == PROGRAM_LINKED)
        return FAIL(error, BOOTPKG_UNSUPPORTED,
                    "%.*s cannot be a first process: it must have an interpreter, or else need "
                    "libzircon.so and no other library",
                    SPAN(path));
    return BOOTPKG_OK;
}

#endif
