/* The way into the kernel, and the system calls that need no object. */
#include "qemu/kernel/zircon/object.h"

static bool is_mapped(user_address address, uint64_t size, bool for_writing)
{
    if (size > USER_SIZE || address + size < address)
        return false;
    for (uint64_t at = address; at < address + size; at = round_up(at + 1, PAGE_BYTES)) {
        const uint64_t *entry = page_entry(current->tables, at);
        if (!entry || !*entry)
            return false;
        if (for_writing && !entry_is_writable(*entry))
            return false;
    }
    return true;
}

bool user_may_read(user_address address, uint64_t size)
{
    return is_mapped(address, size, false);
}

bool user_may_write(user_address address, uint64_t size)
{
    return is_mapped(address, size, true);
}

zx_status_t user_bytes(user_address address, uint64_t size, struct bootpkg_span *bytes)
{
    *bytes = NO_SPAN;
    if (!user_may_read(address, size))
        return ZX_ERR_INVALID_ARGS;
    *bytes = span_of((const void *)address, size);
    return ZX_OK;
}

zx_status_t copy_to_user(user_address address, const void *bytes, size_t size)
{
    if (!user_may_write(address, size))
        return ZX_ERR_INVALID_ARGS;
    memmove((void *)address, bytes, size);
    return ZX_OK;
}

zx_status_t copy_if_wanted(user_address address, const void *bytes, size_t size)
{
    return address ? copy_to_user(address, bytes, size) : ZX_OK;
}

SYSTEM_CALLS(DEFINE_UNPACK, DEFINE_UNPACK)

zx_status_t dispatch_call(uint64_t number, user_address arguments)
{
#define CALL_ENTRY(name, ...) [CALL_##name] = unpack_##name,
    static packed_call *const calls[] = {SYSTEM_CALLS(CALL_ENTRY, CALL_ENTRY)};
    uint64_t words[MAX_ARGUMENTS];
    if (number >= CALL_COUNT || !user_may_read(arguments, sizeof words))
        return ZX_ERR_INVALID_ARGS;
    memcpy(words, (const void *)arguments, sizeof words);
    if (number < RELEASE_0_1_CALLS)
        return dispatch_release_0_1_call(number, words);
    return calls[number](words);
}

zx_status_t sys_zx_system_get_features(uint32_t kind, user_address out)
{
    uint32_t features;
    if (kind != ZX_FEATURE_KIND_CPU)
        return ZX_ERR_INVALID_ARGS;
    CHECK(arch_features(&features));
    return copy_to_user(out, &features, sizeof features);
}

zx_status_t sys_harness_draw(user_address buffer, size_t size)
{
    for (uint64_t done = 0; done < size; done += sizeof(uint64_t))
        CHECK(copy_to_user(buffer + done, &(uint64_t){arch_random()},
                           min_size(sizeof(uint64_t), size - done)));
    return ZX_OK;
}

zx_status_t sys_zx_debug_write(user_address text, size_t size)
{
    struct bootpkg_span bytes;
    CHECK(user_bytes(text, size, &bytes));
    console_print_named(current, current->name, bytes);
    return ZX_OK;
}

zx_status_t sys_zx_debuglog_create(zx_handle_t resource, uint32_t options, user_address out)
{
    if (resource || options)
        return ZX_ERR_NOT_SUPPORTED;
    return give_handle(new_handle(new_object(ZX_OBJ_TYPE_LOG, sizeof(struct object), NULL)), out);
}

/* The manager's records run together, so that its long lines stay whole. Another's is a line. */
zx_status_t sys_zx_debuglog_write(zx_handle_t handle, uint32_t options, user_address text,
                                  size_t size)
{
    struct handle *log;
    struct bootpkg_span record;
    (void)options;
    CHECK(find_handle(handle, ZX_OBJ_TYPE_LOG, ZX_RIGHT_WRITE, &log));
    CHECK(user_bytes(text, min_size(size, ZX_LOG_RECORD_DATA_MAX), &record));
    if (current == manager) {
        console_print(manager, record);
        return ZX_OK;
    }
    console_print_named(current, current->name, record);
    console_end_line(current);
    return ZX_OK;
}

zx_status_t sys_harness_clock(user_address now)
{
    return copy_to_user(now, &(zx_time_t){monotonic_time()}, sizeof(zx_time_t));
}

zx_status_t sys_harness_info(user_address out)
{
    struct system_info info = {free_pages, handle_count, arch_ticks(), arch_ticks_per_second()};
    return copy_to_user(out, &info, sizeof info);
}
