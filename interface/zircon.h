/* The Zircon calls that a first process makes, beyond the library's. All are in the vDSO. */
#ifndef BOOTPKG_INTERFACE_ZIRCON_H
#define BOOTPKG_INTERFACE_ZIRCON_H

#include "base/zircon.h"
#include <stdbool.h>

typedef int64_t zx_time_t;
typedef uint32_t zx_signals_t;

#define ZX_TIME_INFINITE INT64_MAX
#define ZX_MILLISECOND ((zx_time_t)1000000)
#define ZX_SECOND (1000 * ZX_MILLISECOND)

#define ZX_VM_SPECIFIC 0x10u
#define ZX_VM_CAN_MAP_SPECIFIC 0x40u
#define ZX_VM_CAN_MAP_READ 0x80u
#define ZX_VM_CAN_MAP_WRITE 0x100u
#define ZX_VM_CAN_MAP_EXECUTE 0x200u
#define ZX_VM_MAP_RANGE 0x400u
#define ZX_VMO_CHILD_SNAPSHOT 0x1u

/* A socket's signals have the same values as a channel's. */
#define ZX_CHANNEL_READABLE 0x1u
#define ZX_CHANNEL_WRITABLE 0x2u
#define ZX_CHANNEL_PEER_CLOSED 0x4u
#define ZX_PROCESS_TERMINATED 0x8u
#define ZX_THREAD_SUSPENDED 0x20u

#define ZX_ERR_CANCELED (-23)

enum {
    ZX_CHANNEL_MAX_MSG_BYTES = 65536,
    ZX_CHANNEL_MAX_MSG_HANDLES = 64,
    ZX_WAIT_MANY_MAX_ITEMS = 64,
    ZX_MAX_NAME_LEN = 32,
    ZX_LOG_RECORD_DATA_MAX = 216,
    ZIRCON_DEFAULT_STACK_SIZE = 256 << 10,
};

enum zx_object_type {
    ZX_OBJ_TYPE_NONE = 0,
    ZX_OBJ_TYPE_PROCESS = 1,
    ZX_OBJ_TYPE_THREAD = 2,
    ZX_OBJ_TYPE_VMO = 3,
    ZX_OBJ_TYPE_CHANNEL = 4,
    ZX_OBJ_TYPE_PORT = 6,
    ZX_OBJ_TYPE_LOG = 12,
    ZX_OBJ_TYPE_SOCKET = 14,
    ZX_OBJ_TYPE_RESOURCE = 15,
    ZX_OBJ_TYPE_JOB = 17,
    ZX_OBJ_TYPE_VMAR = 18,
    ZX_OBJ_TYPE_SUSPEND_TOKEN = 27,
    ZX_OBJ_TYPE_EXCEPTION = 29,
    ZX_OBJ_TYPE_UPPER_BOUND = 64,
};

/* The two answers about a process both start with its exit code. No kernel gives both. */
enum {
    ZX_INFO_PROCESS_2021 = 3,
    ZX_INFO_PROCESS = 0x10000003,
    ZX_INFO_PROCESS_THREADS = 4,
    ZX_INFO_VMAR = 7,
    ZX_INFO_THREAD_EXCEPTION_REPORT_V1 = 11,
    ZX_INFO_PROCESS_HANDLE_STATS = 21,
};

enum {
    ZX_TASK_RETCODE_SYSCALL_KILL = -1024,
    ZX_TASK_RETCODE_OOM_KILL = -1025,
    ZX_TASK_RETCODE_VDSO_KILL = -1027,
    ZX_TASK_RETCODE_EXCEPTION_KILL = -1028,
};

enum {
    ZX_RSRC_KIND_SYSTEM = 5,
    ZX_RSRC_SYSTEM_VMEX_BASE = 1,
    ZX_JOB_POL_RELATIVE = 0,
    ZX_JOB_POL_BASIC = 0,
    ZX_POL_AMBIENT_MARK_VMO_EXEC = 15,
    ZX_POL_AMBIENT_MARK_VMO_EXEC_2021 = 14, /* today's ZX_POL_NEW_PAGER */
    ZX_POL_ACTION_DENY = 1,
    ZX_PKT_TYPE_SIGNAL_ONE = 1,
    ZX_THREAD_STATE_GENERAL_REGS = 0,
    ZX_PROP_PROCESS_DEBUG_ADDR = 5,
};

struct wait_item {
    zx_handle_t handle;
    zx_signals_t wanted, pending;
};

struct zx_port_packet {
    uint64_t key;
    uint32_t type;
    zx_status_t status;
    zx_signals_t trigger, observed;
    uint64_t count, reserved[2];
};

struct zx_info_process {
    int64_t exit_code;
    zx_time_t start_time;
    uint32_t flags, padding;
};

struct zx_info_vmar {
    uint64_t base, size;
};

struct zx_policy {
    uint32_t condition, action;
};

/* What comes on an exception channel, with the exception's handle. */
struct zx_exception_info {
    uint64_t process_koid, thread_koid;
    uint32_t type, padding;
};

/* A thread starts as if it had been called, and on x64 a call pushes a word. */
static inline zx_vaddr_t initial_stack_pointer(zx_vaddr_t stack_top)
{
#ifdef __x86_64__
    return stack_top - sizeof(uint64_t);
#else
    return stack_top;
#endif
}

zx_time_t zx_clock_get_monotonic(void);
void zx_cprng_draw(void *buffer, size_t size);
zx_status_t zx_debuglog_create(zx_handle_t resource, uint32_t options, zx_handle_t *out);
zx_status_t zx_debuglog_write(zx_handle_t log, uint32_t options, const void *text, size_t size);
zx_status_t zx_resource_create(zx_handle_t parent, uint32_t options, uint64_t base, size_t size,
                               const char *name, size_t name_size, zx_handle_t *out);

zx_status_t zx_vmo_read(zx_handle_t vmo, void *buffer, uint64_t offset, size_t size);
zx_status_t zx_vmo_replace_as_executable(zx_handle_t vmo, zx_handle_t vmex, zx_handle_t *out);
zx_status_t zx_vmar_allocate(zx_handle_t parent, zx_vm_option_t options, size_t offset, size_t size,
                             zx_handle_t *child, zx_vaddr_t *address);
zx_status_t zx_vmar_destroy(zx_handle_t vmar);

zx_status_t zx_channel_read(zx_handle_t channel, uint32_t options, void *bytes,
                            zx_handle_t *handles, uint32_t byte_capacity, uint32_t handle_capacity,
                            uint32_t *size, uint32_t *handle_count);
zx_status_t zx_channel_write(zx_handle_t channel, uint32_t options, const void *bytes,
                             uint32_t size, const zx_handle_t *handles, uint32_t handle_count);
zx_status_t zx_socket_create(uint32_t options, zx_handle_t *out0, zx_handle_t *out1);
zx_status_t zx_socket_read(zx_handle_t socket, uint32_t options, void *bytes, size_t capacity,
                           size_t *size);
zx_status_t zx_socket_write(zx_handle_t socket, uint32_t options, const void *bytes, size_t size,
                            size_t *written);

zx_status_t zx_object_wait_one(zx_handle_t handle, zx_signals_t wanted, zx_time_t deadline,
                               zx_signals_t *pending);
zx_status_t zx_object_wait_many(struct wait_item *items, size_t count, zx_time_t deadline);
zx_status_t zx_object_wait_async(zx_handle_t handle, zx_handle_t port, uint64_t key,
                                 zx_signals_t wanted, uint32_t options);
zx_status_t zx_port_create(uint32_t options, zx_handle_t *out);
zx_status_t zx_port_wait(zx_handle_t port, zx_time_t deadline, struct zx_port_packet *packet);
zx_status_t zx_port_cancel(zx_handle_t port, zx_handle_t source, uint64_t key);

zx_status_t zx_job_create(zx_handle_t parent, uint32_t options, zx_handle_t *out);
zx_status_t zx_job_set_policy(zx_handle_t job, uint32_t options, uint32_t topic,
                              const struct zx_policy *policies, uint32_t count);
zx_status_t zx_process_create(zx_handle_t job, const char *name, size_t name_size, uint32_t options,
                              zx_handle_t *process, zx_handle_t *vmar);
zx_status_t zx_process_start(zx_handle_t process, zx_handle_t thread, zx_vaddr_t entry,
                             zx_vaddr_t stack, zx_handle_t first_argument,
                             uintptr_t second_argument);
_Noreturn void zx_process_exit(int64_t code);
zx_status_t zx_process_read_memory(zx_handle_t process, zx_vaddr_t address, void *bytes,
                                   size_t capacity, size_t *size);
zx_status_t zx_thread_create(zx_handle_t process, const char *name, size_t name_size,
                             uint32_t options, zx_handle_t *out);
zx_status_t zx_thread_read_state(zx_handle_t thread, uint32_t kind, void *state, size_t size);
zx_status_t zx_task_kill(zx_handle_t task);
zx_status_t zx_task_suspend(zx_handle_t task, zx_handle_t *token);
zx_status_t zx_object_get_child(zx_handle_t parent, uint64_t koid, zx_rights_t rights,
                                zx_handle_t *out);
zx_status_t zx_task_create_exception_channel(zx_handle_t task, uint32_t options, zx_handle_t *out);
zx_status_t zx_exception_get_process(zx_handle_t exception, zx_handle_t *out);
zx_status_t zx_exception_get_thread(zx_handle_t exception, zx_handle_t *out);

#endif
