/* The runner "elf": a component's program, its namespace, and what it may ask of the manager. */
#ifndef BOOTPKG_MANAGER_TREE_RUNNER_H
#define BOOTPKG_MANAGER_TREE_RUNNER_H

#include "manager/process/program.h"
#include <bootpkg/manifest.h>

struct runner {
    /* The owner sets these, and zeros the rest. */
    struct program program;
    struct bootpkg_component component;
    struct bootpkg_config config; /* from open_config() */
    void (*on_child_request)(struct runner *runner, struct bootpkg_span name); /* owes an answer */

    struct watch requests; /* of a program that the manager linked */
};

/* If it fails, or once the program has ended, call close_runner(). */
BOOTPKG_MUST_USE enum bootpkg_status run_component(struct runner *runner,
                                                   struct bootpkg_error *error);
void close_runner(struct runner *runner);

/* Serve interface/program_protocol.h on the program's bootstrap channel. */
BOOTPKG_MUST_USE enum bootpkg_status serve_requests(struct runner *runner,
                                                    struct bootpkg_error *error);
void answer_request(const struct runner *runner, zx_status_t status);

#endif
