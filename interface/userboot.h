/*
 * What userboot gives the first process. Each generation has moved more of it from the bootstrap
 * channel to fuchsia.boot.Userboot, so whatever comes is taken from wherever it comes.
 */
#ifndef BOOTPKG_INTERFACE_USERBOOT_H
#define BOOTPKG_INTERFACE_USERBOOT_H

#include "interface/processargs.h"
#include <bootpkg/vmo.h>

#define USERBOOT_POST_BOOTFS_VMO 0x3ba75f7fdc77fff3ull
#define USERBOOT_POST_BOOTFS_FILES 0x296d4420db7cc694ull
#define USERBOOT_POST_BOOT_HANDLES 0x6102b54175b3f1ebull

enum {
    MAX_MOVED_FILES = 256
};

struct message {
    struct bootpkg_span bytes;
    uint32_t handle_count;
    zx_handle_t handles[ZX_CHANNEL_MAX_MSG_HANDLES];
};

/* The handles and strings are borrowed from the messages. What did not come is zero. */
struct userboot {
    zx_handle_t process, job, vmar, vdso, log, system_resource, zbi, bootfs;
    zx_handle_t posts; /* the server end of fuchsia.boot.Userboot */
    struct bootpkg_span args, environment;
    size_t moved_count;
    struct bootpkg_moved_file moved[MAX_MOVED_FILES];
};

/* Take a message of the bootstrap channel. One that has only handles adds nothing. */
BOOTPKG_MUST_USE enum bootpkg_status userboot_take_bootstrap(struct userboot *given,
                                                             const struct message *message,
                                                             struct bootpkg_error *error);

/* Take a message of fuchsia.boot.Userboot. An unknown method adds nothing. */
BOOTPKG_MUST_USE enum bootpkg_status userboot_take_post(struct userboot *given,
                                                        const struct message *message,
                                                        struct bootpkg_error *error);

#endif
