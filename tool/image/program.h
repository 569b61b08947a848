/* What a component's program needs from its namespace in order to start. */
#ifndef BOOTPKG_TOOL_IMAGE_PROGRAM_H
#define BOOTPKG_TOOL_IMAGE_PROGRAM_H

#include "tool/image/findings.h"

struct program_file {
    const char *path;
    uint16_t machine; /* 0 unless it is a sound ELF file */
};

typedef LIST(struct program_file) program_files;

/*
 * The program, its interpreter and its libraries, transitively, as far as they are there. What is
 * wrong with them goes into `findings`. Libraries named in `provided` need not be there.
 */
program_files find_program_files(const struct bootpkg_component *component, text_list provided,
                                 text_list chain, struct findings *findings);

/* The further files that a driver's manifest names: bind rules, and an old driver to wrap. */
text_list driver_files(const struct bootpkg_component *component, text_list chain,
                       struct findings *findings);

#endif
