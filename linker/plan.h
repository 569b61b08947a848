/*
 * Which files the manager maps to start a program, and whether it can. This makes no system call,
 * so `bootpkg check` goes through it too.
 */
#ifndef BOOTPKG_LINKER_PLAN_H
#define BOOTPKG_LINKER_PLAN_H

#include "linker/link.h"
#include "linker/loadable.h"
#include <bootpkg/resolver.h>

enum {
    MAX_LIBRARIES = 31,                 /* of a program that the manager links */
    MAX_MODULES = 1 + MAX_LIBRARIES + 1 /* the last is for the vDSO */
};

struct plan {
    /* The caller sets these, and zeros the rest. */
    const struct bootpkg_node *root; /* holds lib/ */
    uint16_t machine;
    /* Told of each file once it is verified. It may be null. */
    void (*on_file)(struct plan *plan, struct bootpkg_span folder, struct bootpkg_span name);

    enum program_kind kind;
    struct bootpkg_span program;
    size_t count; /* the first is the one that starts: the program, or else its interpreter */
    struct module modules[MAX_MODULES];
    struct bootpkg_node files[MAX_MODULES];
    uint64_t needs[MAX_MODULES]; /* a bit for each module that it names as needed */
};

/* Find, verify and examine the program at `path`, and its interpreter or else its libraries. */
BOOTPKG_MUST_USE enum bootpkg_status plan_program(struct plan *plan, struct bootpkg_span path,
                                                  const struct bootpkg_node *file,
                                                  struct bootpkg_error *error);

/*
 * Link a planned program of the kind PROGRAM_LINKED as the manager would, but in no memory, and as
 * if the kernel had every system call. This uses the plan up.
 */
BOOTPKG_MUST_USE enum bootpkg_status link_without_mapping(struct plan *plan,
                                                          struct bootpkg_error *error);

/* Whether a needed library is the vDSO, or is Linux's and absent: the runtime stands in for it. */
bool manager_provides(const struct bootpkg_node *root, struct bootpkg_span library);

/* What to say after the name of a library that is not in lib/. It may be empty. */
const char *hint_for_missing(struct bootpkg_span library);

/* Find a file of lib/ that can be executed. */
BOOTPKG_MUST_USE enum bootpkg_status find_library(const struct bootpkg_node *root,
                                                  struct bootpkg_span name,
                                                  struct bootpkg_node *file,
                                                  struct bootpkg_error *error);

#endif
