/* The files that a loader would bind together, starting from one that a manifest names. */
#ifndef BOOTPKG_TOOL_CHECK_SCOPE_H
#define BOOTPKG_TOOL_CHECK_SCOPE_H

#include "tool/check/code.h"
#include "tool/check/driver.h"
#include <bootpkg/resolver.h>

struct program_file {
    const char *path;
    struct code *code;   /* null if it is not code, or cannot be read */
    const char *failure; /* why it cannot be read */
};
typedef LIST(struct program_file) program_files;

enum runner {
    RUNNER_ELF,
    RUNNER_DRIVER,
    RUNNER_UNKNOWN
};

struct scope {
    /* The caller sets these, and zeros the rest. */
    const struct bootpkg_node *root;
    enum runner runner;
    text_list provided; /* libraries that need not be there */
    struct code_cache *codes;

    program_files files; /* the first is the one that was named; none if that is absent */
    text_list missing;   /* a message for each library that is absent */
    bool has_outsiders;  /* a library comes from elsewhere, so its symbols are unknown */
    bool is_for_manager; /* it has no interpreter, and so the manager loads it all */
    const char *variant; /* such as "asan/", from the interpreter's name */
};

/* Whether a file is listed, even if its blob is missing. */
bool has_file(const struct bootpkg_node *root, struct bootpkg_span path);

/* Find the file, its interpreter and its libraries, transitively. */
void gather_scope(struct scope *scope, const struct named_code *named);

#endif
