/* The way into the kernel, and the system calls that need no object. */
#include "qemu/kernel/zircon/object.h"

bool user_may(uint64_t address, uint64_t size, unsigned flags)
{
    if (size > USER_SIZE || address + size < address)
        return false;
    for (uint64_t at = address; at < address + size; at = round_up(at + 1, PAGE_BYTES)) {
        const uint64_t *entry = page_entry(current->tables, at);
        if (!entry || !*entry || (flags & PAGE_WRITE && !entry_is_writable(*entry)))
            return false;
    }
    return true;
}

zx_status_t copy_to_user(uint64_t address, const void *bytes, size_t size)
{
    if (!user_may(address, size, PAGE_WRITE))
        return ZX_ERR_INVALID_ARGS;
    memmove((void *)address, bytes, size);
    return ZX_OK;
}

zx_status_t copy_if_wanted(uint64_t address, const void *bytes, size_t size)
{
    return address ? copy_to_user(address, bytes, size) : ZX_OK;
}

zx_status_t dispatch_call(uint64_t number, uint64_t arguments)
{
#define CALL_ENTRY(name, widths) {sys_##name, widths},
    static const struct call {
        zx_status_t (*handle)(const uint64_t *args);
        char widths[MAX_ARGUMENTS + 1];
    } calls[] = {SYSTEM_CALLS(CALL_ENTRY)};
    uint64_t args[MAX_ARGUMENTS];
    if (number >= CALL_COUNT || !user_may(arguments, sizeof args, 0))
        return ZX_ERR_INVALID_ARGS;
    memcpy(args, (const void *)arguments, sizeof args);
    if (number < RELEASE_0_1_CALLS)
        return dispatch_release_0_1_call(number, args);
    const struct call *call = &calls[number - RELEASE_0_1_CALLS];
    for (size_t i = 0; i < MAX_ARGUMENTS; i++)
        args[i] = call->widths[i] == '8' ? args[i] : (uint32_t)args[i];
    return call->handle(args);
}

zx_status_t sys_zx_system_get_features(const uint64_t *args)
{
    uint32_t features;
    CHECK(args[0] == ZX_FEATURE_KIND_CPU ? arch_features(&features) : ZX_ERR_INVALID_ARGS);
    return copy_to_user(args[1], &features, sizeof features);
}

zx_status_t sys_harness_draw(const uint64_t *args)
{
    for (uint64_t done = 0; done < args[1]; done += sizeof(uint64_t))
        CHECK(copy_to_user(args[0] + done, &(uint64_t){arch_random()},
                           min_size(sizeof(uint64_t), args[1] - done)));
    return ZX_OK;
}

zx_status_t sys_zx_debug_write(const uint64_t *args)
{
    if (!user_may(args[0], args[1], 0))
        return ZX_ERR_INVALID_ARGS;
    console_print_named(current, current->name, span_of((const void *)args[0], args[1]));
    return ZX_OK;
}

zx_status_t sys_zx_debuglog_create(const uint64_t *args)
{
    if (args[0] || args[1])
        return ZX_ERR_NOT_SUPPORTED;
    return give_handle(new_handle(new_object(ZX_OBJ_TYPE_LOG, sizeof(struct object), NULL)),
                       args[2]);
}

/* The manager's records run together, so that its long lines stay whole. Another's is a line. */
zx_status_t sys_zx_debuglog_write(const uint64_t *args)
{
    struct handle *log;
    struct bootpkg_span record =
        span_of((const void *)args[2], min_size(args[3], ZX_LOG_RECORD_DATA_MAX));
    CHECK(find_handle(args[0], ZX_OBJ_TYPE_LOG, ZX_RIGHT_WRITE, &log));
    if (!user_may(args[2], record.size, 0))
        return ZX_ERR_INVALID_ARGS;
    if (current == manager) {
        console_print(manager, record);
        return ZX_OK;
    }
    console_print_named(current, current->name, record);
    console_end_line(current);
    return ZX_OK;
}

zx_status_t sys_harness_clock(const uint64_t *args)
{
    return copy_to_user(args[0], &(zx_time_t){monotonic_time()}, sizeof(zx_time_t));
}

zx_status_t sys_harness_info(const uint64_t *args)
{
    struct system_info info = {free_pages, handle_count, arch_ticks(), arch_ticks_per_second()};
    return copy_to_user(args[0], &info, sizeof info);
}
