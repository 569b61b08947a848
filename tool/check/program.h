/* Whether the files that a manifest names for its runner could be loaded. */
#ifndef BOOTPKG_TOOL_CHECK_PROGRAM_H
#define BOOTPKG_TOOL_CHECK_PROGRAM_H

#include "tool/check/findings.h"
#include "tool/check/scope.h"

#define ELF_RUNNER TEXT("elf")
#define DRIVER_RUNNER TEXT("driver")

struct program {
    program_files files;       /* those files, and all that they need, as far as they are there */
    const struct code *binary; /* null if it is absent, or cannot be read */
};

/* The caller sets the first two, and zeros the rest. */
struct examiner {
    text_list provided; /* libraries that need not be there */
    struct findings *findings;
    struct code_cache codes;
    struct map bound_scopes; /* lists of files that were found to define all that they import */
};

/* What is wrong goes into the examiner's findings. */
struct program examine_program(struct examiner *examiner, const struct bootpkg_component *component,
                               text_list chain);

#endif
