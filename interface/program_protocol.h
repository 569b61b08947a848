/* What the manager tells a program that it has linked, and what the program may ask of it. */
#ifndef BOOTPKG_INTERFACE_PROGRAM_PROTOCOL_H
#define BOOTPKG_INTERFACE_PROGRAM_PROTOCOL_H

#include <stdint.h>

/*
 * A program starts with one channel, whose first message is this. After the header come the config
 * values, and then terminated strings: the namespace's path, the arguments and the environment.
 * The message carries one handle: the namespace's directory.
 */
struct startup {
    uint32_t config_size, argument_count, environment_count, unused;
};

/*
 * A request on that channel is one of these bytes and then a name. A reply starts with a
 * zx_status_t, and holds no more if that is an error.
 */
enum {
    REQUEST_SETUP = 's',     /* setup_reply, with a socket whose bytes go to the console */
    REQUEST_CONFIG = 'k',    /* config_reply, and then the string if the value is one */
    REQUEST_RUN_CHILD = 'r', /* start a lazy child, and reply when it and its children have ended */
    REQUEST_CONNECT = 'c',   /* serve a protocol that the manifest uses, on the channel sent */
};

enum {
    MAX_HOOKS = 33
};

/* The address of a function, or 0, and of an array of more. */
struct hooks {
    uint64_t function, array, count;
};

/* In the order in which modules start. They end in the opposite one. */
struct setup_reply {
    int32_t status;
    uint32_t count;
    struct module_hooks {
        struct hooks constructors, destructors;
    } modules[MAX_HOOKS];
};

struct config_reply {
    int32_t status;
    uint32_t type; /* an enum bootpkg_config_type */
    uint64_t number;
};

#endif
