/* What the manager tells a program that it has linked, and what the program may ask of it. */
#ifndef BOOTPKG_MANAGER_PROGRAM_PROTOCOL_H
#define BOOTPKG_MANAGER_PROGRAM_PROTOCOL_H

#include <stdint.h>

/*
 * A program starts with one channel, whose first message is this. After the header come the config
 * values, and then terminated strings: the namespace's path, the arguments and the environment.
 * The message carries one handle: the namespace's directory.
 */
struct startup {
    uint32_t config_size, argument_count, environment_count, unused;
};

/* A request on that channel is one of these bytes and then a name. The reply is a zx_status_t. */
enum {
    REQUEST_OUTPUT = 'o',    /* the reply comes with a socket, whose bytes go to the console */
    REQUEST_RUN_CHILD = 'r', /* start a lazy child, and reply when it and its children have ended */
    REQUEST_CONNECT = 'c',   /* serve a protocol that the manifest uses, on the channel sent */
};

#endif
