/* The way into the kernel, and the system calls that need no object. */
#include "qemu/kernel/object.h"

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

zx_status_t dispatch_call(uint64_t number, uint64_t arguments)
{
#define CALL_HANDLER(name) sys_##name,
    static zx_status_t (*const handlers[])(const uint64_t *) = {SYSTEM_CALLS(CALL_HANDLER)};
    uint64_t args[MAX_ARGUMENTS];
    if (number >= CALL_COUNT || !user_may(arguments, sizeof args, 0))
        return ZX_ERR_INVALID_ARGS;
    if (number >= CALL_harness_finish && current != manager)
        return ZX_ERR_ACCESS_DENIED;
    memcpy(args, (const void *)arguments, sizeof args);
    return handlers[number](args);
}

zx_status_t sys_zx_system_get_features(const uint64_t *args)
{
    uint32_t features;
    CHECK(args[0] == ZX_FEATURE_KIND_CPU ? arch_features(&features) : ZX_ERR_INVALID_ARGS);
    return copy_to_user(args[1], &features, sizeof features);
}

zx_status_t sys_zx_cprng_draw(const uint64_t *args)
{
    if (!user_may(args[0], args[1], PAGE_WRITE))
        handle_trap(&current->frame, true, "a bad pointer", args[0]);
    for (uint64_t done = 0; done < args[1]; done += sizeof(uint64_t))
        CHECK(copy_to_user(args[0] + done, &(uint64_t){arch_random()},
                           min_size(sizeof(uint64_t), args[1] - done)));
    return ZX_OK;
}

zx_status_t sys_zx_debug_write(const uint64_t *args)
{
    if (!user_may(args[0], args[1], 0))
        return ZX_ERR_INVALID_ARGS;
    print_for(current, current == manager ? NULL : current->name,
              span_of((const void *)args[0], args[1]));
    return ZX_OK;
}

zx_status_t sys_harness_info(const uint64_t *args)
{
    struct system_info info = {free_pages, handle_count, arch_ticks(), arch_ticks_per_second()};
    return copy_to_user(args[0], &info, sizeof info);
}

zx_status_t sys_harness_finish(const uint64_t *args)
{
    char reason[1000] = {0};
    if (args[1] >= sizeof reason || !user_may(args[0], args[1], 0))
        return ZX_ERR_INVALID_ARGS;
    if (args[1] == 0)
        pass();
    fail("%s", (const char *)memcpy(reason, (const void *)args[0], args[1]));
}
