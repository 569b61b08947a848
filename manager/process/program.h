/* A process in a job of its own, from its making to its end. */
#ifndef BOOTPKG_MANAGER_PROCESS_PROGRAM_H
#define BOOTPKG_MANAGER_PROCESS_PROGRAM_H

#include "manager/process/connections.h"
#include "manager/process/load.h"
#include "manager/process/output.h"

struct program {
    /* The owner sets these, and zeros the rest. */
    const struct host *host;
    struct bootpkg_span name, url;
    void (*on_end)(struct program *program, bool succeeded); /* may be null */

    zx_handle_t job, thread;
    struct watch process, exceptions;
    struct layout layout;
    struct client client;
    struct output output;
    struct bootpkg_error crash;

    /* From its making to its start. */
    zx_handle_t bootstrap, bootstrap_peer;
    struct load_handles loaded;
};

/* If one of these fails, call close_program(). */

BOOTPKG_MUST_USE enum bootpkg_status create_job(struct program *program,
                                                struct bootpkg_error *error);

/* Make and load the process. If it has an interpreter, send that its message. `root` holds lib/. */
BOOTPKG_MUST_USE enum bootpkg_status
create_process(struct program *program, const struct bootpkg_node *root, struct bootpkg_span path,
               const struct bootpkg_node *file, struct bootpkg_error *error);

/* The message must fit. Its handles are consumed. */
BOOTPKG_MUST_USE enum bootpkg_status send_processargs(struct program *program,
                                                      struct processargs_writer *args,
                                                      struct bootpkg_error *error);

/* Start it, once its messages have been written to `bootstrap`. */
BOOTPKG_MUST_USE enum bootpkg_status start_process(struct program *program,
                                                   struct bootpkg_error *error);

/* Kill all that is in its job, and close all that it had. */
void close_program(struct program *program);

/* Print a component's URL and package hash. */
void print_resolved(struct bootpkg_span url, const struct bootpkg_package *package);

/* Report a program that was still running when the manager's patience, or the time, ran out. */
void report_stuck(struct program *program);

static inline bool is_running(const struct program *program)
{
    return program->process.handle;
}

#endif
