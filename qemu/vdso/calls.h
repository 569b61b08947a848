/*
 * The harness kernel's system calls. Each behaves as Zircon's does, and refuses the options that it
 * lacks. A trap carries the call's number, and a pointer to its arguments as 64-bit words.
 */
#ifndef BOOTPKG_QEMU_VDSO_CALLS_H
#define BOOTPKG_QEMU_VDSO_CALLS_H

enum {
    MAX_ARGUMENTS = 8,
    RELEASE_0_1_CALLS = 25 /* their numbers come first: see qemu/kernel/zircon/release_0_1.c */
};

/* Each with the bytes in each of its arguments, since a caller need not clear a register's rest. */
#define SYSTEM_CALLS(CALL)                        \
    CALL(harness_clock, "8")                      \
    CALL(harness_draw, "88")                      \
    CALL(harness_info, "8")                       \
    CALL(zx_channel_create, "488")                \
    CALL(zx_channel_read, "44884488")             \
    CALL(zx_channel_write, "448484")              \
    CALL(zx_debug_write, "88")                    \
    CALL(zx_debuglog_create, "448")               \
    CALL(zx_debuglog_write, "4488")               \
    CALL(zx_exception_get_process, "48")          \
    CALL(zx_exception_get_thread, "48")           \
    CALL(zx_handle_close, "4")                    \
    CALL(zx_handle_duplicate, "448")              \
    CALL(zx_handle_replace, "448")                \
    CALL(zx_job_create, "448")                    \
    CALL(zx_job_set_policy, "44484")              \
    CALL(zx_object_get_info, "448888")            \
    CALL(zx_object_wait_async, "44844")           \
    CALL(zx_object_wait_many, "888")              \
    CALL(zx_object_wait_one, "4488")              \
    CALL(zx_port_cancel, "448")                   \
    CALL(zx_port_create, "48")                    \
    CALL(zx_port_wait, "488")                     \
    CALL(zx_process_create, "488488")             \
    CALL(zx_process_exit, "8")                    \
    CALL(zx_process_read_memory, "48888")         \
    CALL(zx_process_start, "448848")              \
    CALL(zx_resource_create, "4488888")           \
    CALL(zx_socket_create, "488")                 \
    CALL(zx_socket_read, "44888")                 \
    CALL(zx_socket_write, "44888")                \
    CALL(zx_system_get_features, "48")            \
    CALL(zx_task_create_exception_channel, "448") \
    CALL(zx_task_kill, "4")                       \
    CALL(zx_thread_create, "48848")               \
    CALL(zx_thread_read_state, "4488")            \
    CALL(zx_vmar_allocate, "448888")              \
    CALL(zx_vmar_destroy, "4")                    \
    CALL(zx_vmar_map, "4484888")                  \
    CALL(zx_vmar_unmap, "488")                    \
    CALL(zx_vmo_create, "848")                    \
    CALL(zx_vmo_create_child, "44888")            \
    CALL(zx_vmo_get_size, "48")                   \
    CALL(zx_vmo_get_stream_size, "48")            \
    CALL(zx_vmo_read, "4888")                     \
    CALL(zx_vmo_replace_as_executable, "448")     \
    CALL(zx_vmo_write, "4888")

#define CALL_NUMBER(name, widths) CALL_##name,
enum system_call {
    CALL_BEFORE_FIRST = RELEASE_0_1_CALLS - 1,
    SYSTEM_CALLS(CALL_NUMBER) CALL_COUNT
};

#endif
