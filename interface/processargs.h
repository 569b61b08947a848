/* Zircon's first message to a process: its handles by id, and three lists of strings. */
#ifndef BOOTPKG_INTERFACE_PROCESSARGS_H
#define BOOTPKG_INTERFACE_PROCESSARGS_H

#include "base/status.h"
#include "interface/zircon.h"

/* A handle's id is its type and an argument. */
#define PA_ID(type, argument) ((uint32_t)(type) | (uint32_t)(argument) << 16)
#define PA_FD_FOR_ALL_STDIO 0x8000
#define PA_ALL_STDIO PA_ID(PA_FD, PA_FD_FOR_ALL_STDIO)

enum {
    PA_PROC_SELF = 0x01,
    PA_THREAD_SELF = 0x02,
    PA_JOB_DEFAULT = 0x03,
    PA_VMAR_ROOT = 0x04,
    PA_VMAR_LOADED = 0x05,
    PA_LDSVC_LOADER = 0x10,
    PA_VMO_VDSO = 0x11,
    PA_VMO_STACK = 0x13,
    PA_VMO_EXECUTABLE = 0x14,
    PA_VMO_BOOTDATA = 0x1a,
    PA_VMO_BOOTFS = 0x1b,
    PA_VMO_COMPONENT_CONFIG = 0x1d,
    PA_NS_DIR = 0x20, /* the argument is an index into the names */
    PA_FD = 0x30,
    PA_SYSTEM_RESOURCE = 0x54,
    PA_USER0 = 0xf0,
};

enum processargs_list {
    PROCESSARGS_ARGS,
    PROCESSARGS_ENVIRONMENT,
    PROCESSARGS_NAMES,
    PROCESSARGS_LISTS
};

struct processargs {
    struct bootpkg_span ids;                      /* 4 bytes for each handle */
    struct bootpkg_span lists[PROCESSARGS_LISTS]; /* each string ends in a NUL */
};

/* Fails with MALFORMED or TRUNCATED. */
BOOTPKG_MUST_USE enum bootpkg_status processargs_read(struct bootpkg_span message,
                                                      size_t handle_count, struct processargs *args,
                                                      struct bootpkg_error *error);

/* A message that is being written. A list's strings must be added one after another. */
struct processargs_writer {
    size_t size; /* over the capacity if the message does not fit */
    uint32_t handle_count;
    zx_handle_t handles[ZX_CHANNEL_MAX_MSG_HANDLES];
    uint32_t ids[ZX_CHANNEL_MAX_MSG_HANDLES];
    union {
        struct processargs_header {
            uint32_t protocol, version, ids_offset;
            struct {
                uint32_t offset, count;
            } lists[PROCESSARGS_LISTS];
        } header;
        uint8_t bytes[ZX_CHANNEL_MAX_MSG_BYTES];
    };
};

void processargs_begin(struct processargs_writer *writer);

/* Add `prefix` and `text` as one string. It ends at the first NUL in `text`, as it would in C. */
void processargs_add_string(struct processargs_writer *writer, enum processargs_list list,
                            struct bootpkg_span prefix, struct bootpkg_span text);

/* The caller adds no more than a message can carry. */
void processargs_add_handle(struct processargs_writer *writer, uint32_t id, zx_handle_t handle);

/* Fails with OVER_LIMIT unless the strings leave room for the ids of any number of handles. */
BOOTPKG_MUST_USE enum bootpkg_status processargs_check_size(const struct processargs_writer *writer,
                                                            struct bootpkg_error *error);

/* The whole message, which must fit. */
struct bootpkg_span processargs_finish(struct processargs_writer *writer);

#endif
