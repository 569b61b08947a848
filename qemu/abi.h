/*
 * The harness kernel's system calls. Those named zx_ behave as Zircon's do, for the options that
 * are listed here. Those named harness_ are its own.
 */
#ifndef BOOTPKG_QEMU_ABI_H
#define BOOTPKG_QEMU_ABI_H

#include "base/zircon.h"
#include <stdbool.h>

/* A process has 512 GiB, above the kernel's map of physical memory. */
#define USER_BASE 0x8000000000ull
#define USER_SIZE 0x8000000000ull

#define ZX_VM_SPECIFIC 0x10u
#define ZX_VM_MAP_RANGE 0x400u
#define ZX_VMO_CHILD_SNAPSHOT 0x1u
#define ZX_CHANNEL_READABLE 0x1u
#define ZX_CHANNEL_PEER_CLOSED 0x4u
#define ZX_PROCESS_TERMINATED 0x8u

enum {
    ZX_CHANNEL_MAX_MSG_BYTES = 65536,
    ZX_CHANNEL_MAX_MSG_HANDLES = 64
};
enum {
    MAX_ARGUMENTS = 8,
    MANAGER_HANDLES = 8192
};

struct wait_item {
    zx_handle_t handle;
    uint32_t wanted, pending;
};

struct process_result {
    int64_t exit_code;
    char fault[96]; /* empty if the process exited by itself */
};

struct system_info {
    uint64_t free_pages, handles;
    uint64_t ticks, ticks_per_second;
};

/* What leads the manager's flat image. Offsets are from USER_BASE. */
struct manager_header {
    uint64_t entry, code_size, memory_size;
};

/* The manager's first message, which comes with the handles below. */
struct boot_message {
    bool has_bad_crc;
    uint32_t cmdline_size;
    uint8_t cmdline[ZX_CHANNEL_MAX_MSG_BYTES - 8];
};
enum {
    BOOT_ROOT_VMAR,
    BOOT_BOOTFS_VMO,
    BOOT_HANDLE_COUNT
};

/* clang-format off */
#define SYSTEM_CALLS(CALL) \
    CALL(zx_handle_close) CALL(zx_handle_duplicate) CALL(zx_handle_replace) \
    CALL(zx_vmo_create) CALL(zx_vmo_create_child) CALL(zx_vmo_read) CALL(zx_vmo_write) \
    CALL(zx_vmo_get_size) CALL(zx_vmo_get_stream_size) CALL(zx_vmo_replace_as_executable) \
    CALL(zx_vmar_map) CALL(zx_vmar_unmap) \
    CALL(zx_channel_create) CALL(zx_channel_read) CALL(zx_channel_write) \
    CALL(zx_system_get_features) CALL(zx_cprng_draw) CALL(zx_debug_write) CALL(zx_process_exit) \
    CALL(harness_wait) CALL(harness_info) CALL(harness_finish) \
    CALL(harness_process_create) CALL(harness_process_start) CALL(harness_process_result)
/* clang-format on */

#define CALL_NUMBER(name) CALL_##name,
enum system_call {
    SYSTEM_CALLS(CALL_NUMBER) CALL_COUNT
};

zx_status_t zx_handle_duplicate(zx_handle_t handle, zx_rights_t rights, zx_handle_t *out);
zx_status_t zx_vmo_read(zx_handle_t vmo, void *buffer, uint64_t offset, size_t size);
zx_status_t zx_vmo_get_size(zx_handle_t vmo, uint64_t *size);
zx_status_t zx_vmo_replace_as_executable(zx_handle_t vmo, zx_handle_t vmex, zx_handle_t *out);
zx_status_t zx_channel_read(zx_handle_t channel, uint32_t options, void *bytes,
                            zx_handle_t *handles, uint32_t byte_capacity, uint32_t handle_capacity,
                            uint32_t *size, uint32_t *handle_count);
zx_status_t zx_channel_write(zx_handle_t channel, uint32_t options, const void *bytes,
                             uint32_t size, const zx_handle_t *handles, uint32_t handle_count);
void zx_cprng_draw(void *buffer, size_t size);
zx_status_t zx_debug_write(const char *text, size_t size);
_Noreturn void zx_process_exit(int64_t code);

/* Block until an item has a signal that it wants. The manager gets TIMED_OUT if nothing can run. */
zx_status_t harness_wait(struct wait_item *items, size_t count);

zx_status_t harness_info(struct system_info *info);

/* The rest are for the manager alone. Closing a process's last handle ends it. */

/* Print the verdict, which is PASS if there is no reason, and halt. */
zx_status_t harness_finish(const char *reason, size_t size);

zx_status_t harness_process_create(const char *name, size_t name_size, zx_handle_t *process,
                                   zx_handle_t *vmar);

/* Run entry(argument) on a new stack. The handle `argument` moves to the process. */
zx_status_t harness_process_start(zx_handle_t process, zx_vaddr_t entry, zx_handle_t argument);

zx_status_t harness_process_result(zx_handle_t process, struct process_result *result);

#endif
