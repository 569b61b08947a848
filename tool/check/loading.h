/* Whether the programs of an image would be started: by their runners, and on one machine. */
#ifndef BOOTPKG_TOOL_CHECK_LOADING_H
#define BOOTPKG_TOOL_CHECK_LOADING_H

#include "tool/check/program.h"

struct program_use {
    program_files files;
    text_list chain;
};

/* The caller sets up the examiner, and zeros the rest. */
struct loading {
    struct examiner examiner;
    struct map sound_programs;
    LIST(struct program_use) uses;
    bool has_test_program; /* one on libruntime.so, which only the manager can start */
};

/* For a component that has a program. True if it has a runner that only Fuchsia may have. */
bool check_loading(struct loading *loading, const struct bootpkg_component *component,
                   text_list chain);

/* For the program that bootpkg.exec names. */
void check_exec_loading(struct loading *loading, const struct bootpkg_package *package,
                        const char *path, text_list chain);

/* That all code so far is for `machine`, or if that is 0, for the commonest. Returns which. */
uint16_t check_machines(const struct loading *loading, uint16_t machine);

#endif
