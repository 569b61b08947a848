/*
 * The harness kernel's system calls. Each behaves as Zircon's does, and refuses the options that it
 * lacks. A trap carries the call's number, and a pointer to its arguments as 64-bit words.
 */
#ifndef BOOTPKG_QEMU_VDSO_CALLS_H
#define BOOTPKG_QEMU_VDSO_CALLS_H

#include "qemu/abi.h"

enum {
    MAX_ARGUMENTS = 8,
    RELEASE_0_1_CALLS = 25 /* their numbers come first: see qemu/kernel/zircon/release_0_1.c */
};

/*
 * Every call, in the order of their numbers, with each parameter as (type, name). The vDSO's stubs,
 * the kernel's prototypes and its dispatch are all made from this list.
 *
 * USER(type) is a pointer into the caller's memory: each side defines it. A WRAPPED call gives its
 * caller no status, so the vDSO has a function of its own around it.
 */
/* clang-format off */
#define SYSTEM_CALLS(CALL, WRAPPED) \
    WRAPPED(harness_clock, (USER(zx_time_t), now)) \
    WRAPPED(harness_draw, (USER(void), buffer), (size_t, size)) \
    CALL(harness_info, (USER(struct system_info), out)) \
    CALL(zx_channel_create, (uint32_t, options), (USER(zx_handle_t), out0), \
         (USER(zx_handle_t), out1)) \
    CALL(zx_channel_read, (zx_handle_t, handle), (uint32_t, options), (USER(void), bytes), \
         (USER(zx_handle_t), handles), (uint32_t, byte_capacity), (uint32_t, handle_capacity), \
         (USER(uint32_t), actual_bytes), (USER(uint32_t), actual_handles)) \
    CALL(zx_channel_write, (zx_handle_t, handle), (uint32_t, options), (USER(const void), bytes), \
         (uint32_t, size), (USER(const zx_handle_t), handles), (uint32_t, count)) \
    CALL(zx_debug_write, (USER(const char), text), (size_t, size)) \
    CALL(zx_debuglog_create, (zx_handle_t, resource), (uint32_t, options), \
         (USER(zx_handle_t), out)) \
    CALL(zx_debuglog_write, (zx_handle_t, handle), (uint32_t, options), (USER(const void), text), \
         (size_t, size)) \
    CALL(zx_exception_get_process, (zx_handle_t, handle), (USER(zx_handle_t), out)) \
    CALL(zx_exception_get_thread, (zx_handle_t, handle), (USER(zx_handle_t), out)) \
    CALL(zx_handle_close, (zx_handle_t, handle)) \
    CALL(zx_handle_duplicate, (zx_handle_t, handle), (zx_rights_t, rights), \
         (USER(zx_handle_t), out)) \
    CALL(zx_handle_replace, (zx_handle_t, handle), (zx_rights_t, rights), \
         (USER(zx_handle_t), out)) \
    CALL(zx_job_create, (zx_handle_t, handle), (uint32_t, options), (USER(zx_handle_t), out)) \
    CALL(zx_job_set_policy, (zx_handle_t, handle), (uint32_t, options), (uint32_t, topic), \
         (USER(const struct zx_policy), policies), (uint32_t, count)) \
    CALL(zx_object_get_info, (zx_handle_t, handle), (uint32_t, topic), (USER(void), buffer), \
         (size_t, capacity), (USER(size_t), actual), (USER(size_t), available)) \
    CALL(zx_object_wait_async, (zx_handle_t, handle), (zx_handle_t, port_handle), \
         (uint64_t, key), (zx_signals_t, wanted), (uint32_t, options)) \
    CALL(zx_object_wait_many, (USER(struct wait_item), items), (size_t, count), \
         (zx_time_t, deadline)) \
    CALL(zx_object_wait_one, (zx_handle_t, handle), (zx_signals_t, wanted), \
         (zx_time_t, deadline), (USER(zx_signals_t), pending)) \
    CALL(zx_port_cancel, (zx_handle_t, handle), (zx_handle_t, source), (uint64_t, key)) \
    CALL(zx_port_create, (uint32_t, options), (USER(zx_handle_t), out)) \
    CALL(zx_port_wait, (zx_handle_t, handle), (zx_time_t, deadline), \
         (USER(struct zx_port_packet), packet)) \
    CALL(zx_process_create, (zx_handle_t, job_handle), (USER(const char), name), \
         (size_t, name_size), (uint32_t, options), (USER(zx_handle_t), process_out), \
         (USER(zx_handle_t), vmar_out)) \
    WRAPPED(zx_process_exit, (int64_t, code)) \
    CALL(zx_process_read_memory, (zx_handle_t, handle), (zx_vaddr_t, address), \
         (USER(void), buffer), (size_t, capacity), (USER(size_t), actual)) \
    CALL(zx_process_start, (zx_handle_t, handle), (zx_handle_t, thread_handle), \
         (zx_vaddr_t, entry), (zx_vaddr_t, stack), (zx_handle_t, first_argument), \
         (uintptr_t, second_argument)) \
    CALL(zx_resource_create, (zx_handle_t, handle), (uint32_t, options), (uint64_t, base), \
         (size_t, size), (USER(const char), name), (size_t, name_size), (USER(zx_handle_t), out)) \
    CALL(zx_socket_create, (uint32_t, options), (USER(zx_handle_t), out0), \
         (USER(zx_handle_t), out1)) \
    CALL(zx_socket_read, (zx_handle_t, handle), (uint32_t, options), (USER(void), buffer), \
         (size_t, capacity), (USER(size_t), actual)) \
    CALL(zx_socket_write, (zx_handle_t, handle), (uint32_t, options), (USER(const void), bytes), \
         (size_t, size), (USER(size_t), actual)) \
    CALL(zx_system_get_features, (uint32_t, kind), (USER(uint32_t), out)) \
    CALL(zx_task_create_exception_channel, (zx_handle_t, handle), (uint32_t, options), \
         (USER(zx_handle_t), out)) \
    CALL(zx_task_kill, (zx_handle_t, handle)) \
    CALL(zx_thread_create, (zx_handle_t, process_handle), (USER(const char), name), \
         (size_t, name_size), (uint32_t, options), (USER(zx_handle_t), out)) \
    CALL(zx_thread_read_state, (zx_handle_t, handle), (uint32_t, kind), (USER(void), buffer), \
         (size_t, capacity)) \
    CALL(zx_vmar_allocate, (zx_handle_t, handle), (zx_vm_option_t, options), (size_t, offset), \
         (size_t, size), (USER(zx_handle_t), out), (USER(zx_vaddr_t), address_out)) \
    CALL(zx_vmar_destroy, (zx_handle_t, handle)) \
    CALL(zx_vmar_map, (zx_handle_t, handle), (zx_vm_option_t, options), (size_t, vmar_offset), \
         (zx_handle_t, vmo_handle), (uint64_t, vmo_offset), (size_t, size), \
         (USER(zx_vaddr_t), address_out)) \
    CALL(zx_vmar_unmap, (zx_handle_t, handle), (zx_vaddr_t, start), (size_t, size)) \
    CALL(zx_vmo_create, (uint64_t, size), (uint32_t, options), (USER(zx_handle_t), out)) \
    CALL(zx_vmo_create_child, (zx_handle_t, handle), (uint32_t, options), (uint64_t, offset), \
         (uint64_t, size), (USER(zx_handle_t), out)) \
    CALL(zx_vmo_get_size, (zx_handle_t, handle), (USER(uint64_t), out)) \
    CALL(zx_vmo_get_stream_size, (zx_handle_t, handle), (USER(uint64_t), out)) \
    CALL(zx_vmo_read, (zx_handle_t, handle), (USER(void), buffer), (uint64_t, offset), \
         (size_t, size)) \
    CALL(zx_vmo_replace_as_executable, (zx_handle_t, handle), (zx_handle_t, vmex), \
         (USER(zx_handle_t), out)) \
    CALL(zx_vmo_write, (zx_handle_t, handle), (USER(const void), bytes), (uint64_t, offset), \
         (size_t, size)) \
    CALL(zx_task_suspend, (zx_handle_t, handle), (USER(zx_handle_t), out))
/* clang-format on */

/* EACH(f, (a, b), (c, d)) is f(a, b), f(c, d). */
#define EACH(f, ...) \
    NINTH(__VA_ARGS__, EACH8, EACH7, EACH6, EACH5, EACH4, EACH3, EACH2, EACH1, 0)(f, __VA_ARGS__)
#define NINTH(a, b, c, d, e, f, g, h, ninth, ...) ninth
#define EACH1(f, pair) f pair
#define EACH2(f, pair, ...) f pair, EACH1(f, __VA_ARGS__)
#define EACH3(f, pair, ...) f pair, EACH2(f, __VA_ARGS__)
#define EACH4(f, pair, ...) f pair, EACH3(f, __VA_ARGS__)
#define EACH5(f, pair, ...) f pair, EACH4(f, __VA_ARGS__)
#define EACH6(f, pair, ...) f pair, EACH5(f, __VA_ARGS__)
#define EACH7(f, pair, ...) f pair, EACH6(f, __VA_ARGS__)
#define EACH8(f, pair, ...) f pair, EACH7(f, __VA_ARGS__)

#define AS_PARAMETER(type, name) type name
#define AS_NAME(type, name) name

#define CALL_NUMBER(name, ...) CALL_##name,
enum system_call {
    CALL_BEFORE_FIRST = RELEASE_0_1_CALLS - 1,
    SYSTEM_CALLS(CALL_NUMBER, CALL_NUMBER) CALL_COUNT
};

#endif
