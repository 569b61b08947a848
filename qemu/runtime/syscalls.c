/* The user side of each system call: the call's number, and a pointer to its arguments. */
#include "qemu/abi.h"

/* The kernel keeps no more registers than a function would. This file uses no vector register. */
static zx_status_t trap(enum system_call number, const uint64_t *args)
{
#ifdef __x86_64__
    uint64_t result;
    __asm__ volatile("int $32" : "=a"(result) : "D"((uint64_t)number), "S"(args) : "memory");
#else
    register uint64_t result __asm__("x0") = number;
    register const uint64_t *pointer __asm__("x1") = args;
    __asm__ volatile("svc 0" : "+r"(result) : "r"(pointer) : "memory");
#endif
    return (zx_status_t)result;
}

#define CALL(name, ...) trap(CALL_##name, (const uint64_t[MAX_ARGUMENTS]){__VA_ARGS__})
#define POINTER(pointer) (uintptr_t)(pointer)

zx_status_t zx_handle_close(zx_handle_t handle)
{
    return CALL(zx_handle_close, handle);
}

zx_status_t zx_handle_duplicate(zx_handle_t handle, zx_rights_t rights, zx_handle_t *out)
{
    return CALL(zx_handle_duplicate, handle, rights, POINTER(out));
}

zx_status_t zx_handle_replace(zx_handle_t handle, zx_rights_t rights, zx_handle_t *out)
{
    return CALL(zx_handle_replace, handle, rights, POINTER(out));
}

zx_status_t zx_vmo_create(uint64_t size, uint32_t options, zx_handle_t *out)
{
    return CALL(zx_vmo_create, size, options, POINTER(out));
}

zx_status_t zx_vmo_create_child(zx_handle_t vmo, uint32_t options, uint64_t offset, uint64_t size,
                                zx_handle_t *out)
{
    return CALL(zx_vmo_create_child, vmo, options, offset, size, POINTER(out));
}

zx_status_t zx_vmo_read(zx_handle_t vmo, void *buffer, uint64_t offset, size_t size)
{
    return CALL(zx_vmo_read, vmo, POINTER(buffer), offset, size);
}

zx_status_t zx_vmo_write(zx_handle_t vmo, const void *buffer, uint64_t offset, size_t size)
{
    return CALL(zx_vmo_write, vmo, POINTER(buffer), offset, size);
}

zx_status_t zx_vmo_get_size(zx_handle_t vmo, uint64_t *size)
{
    return CALL(zx_vmo_get_size, vmo, POINTER(size));
}

zx_status_t zx_vmo_get_stream_size(zx_handle_t vmo, uint64_t *size)
{
    return CALL(zx_vmo_get_stream_size, vmo, POINTER(size));
}

zx_status_t zx_vmo_replace_as_executable(zx_handle_t vmo, zx_handle_t vmex, zx_handle_t *out)
{
    return CALL(zx_vmo_replace_as_executable, vmo, vmex, POINTER(out));
}

zx_status_t zx_vmar_map(zx_handle_t vmar, zx_vm_option_t options, size_t vmar_offset,
                        zx_handle_t vmo, uint64_t vmo_offset, size_t size, zx_vaddr_t *address)
{
    return CALL(zx_vmar_map, vmar, options, vmar_offset, vmo, vmo_offset, size, POINTER(address));
}

zx_status_t zx_vmar_unmap(zx_handle_t vmar, zx_vaddr_t address, size_t size)
{
    return CALL(zx_vmar_unmap, vmar, address, size);
}

zx_status_t zx_channel_create(uint32_t options, zx_handle_t *out0, zx_handle_t *out1)
{
    return CALL(zx_channel_create, options, POINTER(out0), POINTER(out1));
}

zx_status_t zx_channel_read(zx_handle_t channel, uint32_t options, void *bytes,
                            zx_handle_t *handles, uint32_t byte_capacity, uint32_t handle_capacity,
                            uint32_t *size, uint32_t *handle_count)
{
    return CALL(zx_channel_read, channel, options, POINTER(bytes), POINTER(handles), byte_capacity,
                handle_capacity, POINTER(size), POINTER(handle_count));
}

zx_status_t zx_channel_write(zx_handle_t channel, uint32_t options, const void *bytes,
                             uint32_t size, const zx_handle_t *handles, uint32_t handle_count)
{
    return CALL(zx_channel_write, channel, options, POINTER(bytes), size, POINTER(handles),
                handle_count);
}

zx_status_t zx_system_get_features(uint32_t kind, uint32_t *features)
{
    return CALL(zx_system_get_features, kind, POINTER(features));
}

void zx_cprng_draw(void *buffer, size_t size)
{
    CALL(zx_cprng_draw, POINTER(buffer), size);
}

zx_status_t zx_debug_write(const char *text, size_t size)
{
    return CALL(zx_debug_write, POINTER(text), size);
}

void zx_process_exit(int64_t code)
{
    CALL(zx_process_exit, (uint64_t)code);
    __builtin_trap();
}

zx_status_t harness_wait(struct wait_item *items, size_t count)
{
    return CALL(harness_wait, POINTER(items), count);
}

zx_status_t harness_info(struct system_info *info)
{
    return CALL(harness_info, POINTER(info));
}

zx_status_t harness_finish(const char *reason, size_t size)
{
    return CALL(harness_finish, POINTER(reason), size);
}

zx_status_t harness_process_create(const char *name, size_t name_size, zx_handle_t *process,
                                   zx_handle_t *vmar)
{
    return CALL(harness_process_create, POINTER(name), name_size, POINTER(process), POINTER(vmar));
}

zx_status_t harness_process_start(zx_handle_t process, zx_vaddr_t entry, zx_handle_t argument)
{
    return CALL(harness_process_start, process, entry, argument);
}

zx_status_t harness_process_result(zx_handle_t process, struct process_result *result)
{
    return CALL(harness_process_result, process, POINTER(result));
}
