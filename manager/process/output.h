/* A program's standard output: a socket whose lines go to the console, after the program's name. */
#ifndef BOOTPKG_MANAGER_PROCESS_OUTPUT_H
#define BOOTPKG_MANAGER_PROCESS_OUTPUT_H

#include "manager/support/events.h"

/* It starts as zeros. */
struct output {
    struct watch watch;
    char name[64];
    size_t size;
    uint8_t unfinished[512];
};

/* Get the socket's other end. */
BOOTPKG_MUST_USE enum bootpkg_status open_output(struct output *output, struct bootpkg_span name,
                                                 zx_handle_t *socket, struct bootpkg_error *error);

/* Print the lines that have been written, so that they come before what the manager prints next. */
void drain_output(struct output *output);
void close_output(struct output *output);

#endif
