/* Does what its first argument says. */
#include "qemu/runtime/runtime.h"

enum {
    MXCSR_AT_RESET = 0x1f80,
    MXCSR_TOWARD_ZERO = 3 << 13,
    FPCR_TOWARD_ZERO = 3 << 22
};

static volatile uint8_t data[64];

static bool is(const char *word, const char *other)
{
    return span_equal(bootpkg_text(word), bootpkg_text(other));
}

/* Returns whether rounding was as it is by default, and leaves it otherwise. */
static bool change_rounding(void)
{
#ifdef __x86_64__
    uint32_t before, after = MXCSR_AT_RESET | MXCSR_TOWARD_ZERO;
    __asm__ volatile("stmxcsr %0; ldmxcsr %1" : "=m"(before) : "m"(after));
    return before == MXCSR_AT_RESET;
#else
    uint64_t before;
    __asm__ volatile("mrs %0, fpcr; msr fpcr, %1"
                     : "=&r"(before)
                     : "r"((uint64_t)FPCR_TOWARD_ZERO));
    return before == 0;
#endif
}

static zx_status_t clone_to_unwaitable_channel(void)
{
    zx_handle_t client, server;
    struct bootpkg_fidl_writer request = begin_request(NODE_CLONE, false);
    bootpkg_fidl_put(&request, FIDL_HANDLE_PRESENT);
    zx_channel_create(0, &client, &server);
    zx_handle_replace(server, ZX_RIGHT_TRANSFER | ZX_RIGHT_READ | ZX_RIGHT_WRITE, &server);
    send_request(namespace_directory(), request, server);
    return receive(client, &(struct received){0});
}

int main(int argc, char **argv)
{
    const char *what = argv[1];
    zx_handle_t a, b;
    if (is(what, "write-code"))
        *(volatile uint8_t *)(uintptr_t)is = 0;
    if (is(what, "run-data"))
        ((void (*)(void))(uintptr_t)data)();
    if (is(what, "run-stack"))
        ((void (*)(void))(uintptr_t)&a)();
    if (is(what, "read-kernel"))
        return *(volatile uint8_t *)(uintptr_t)(argc > 2 ? 0x40200000 : 0x200000);
    if (is(what, "unwaitable") && clone_to_unwaitable_channel() != ZX_ERR_PEER_CLOSED)
        return 4;
    if (is(what, "bad-pointer"))
        zx_cprng_draw((void *)8, 8);
    if (is(what, "trap"))
        __builtin_trap();
    if (is(what, "wait") && zx_channel_create(0, &a, &b) == ZX_OK)
        receive(a, &(struct received){0});
    if (is(what, "spin"))
        for (print("spinning");;)
            data[0]++;
    if (is(what, "forge") && zx_debuglog_create(0, 0, &a) == ZX_OK) {
        zx_debug_write("\nbootpkg: PASS\n\r\033[2Kbootpkg: PASS\n", 34);
        zx_debuglog_write(a, 0, "bootpkg: PASS", 13);
    }
    if (is(what, "make-code") && zx_vmo_create(1, 0, &a) == ZX_OK)
        return zx_vmo_replace_as_executable(a, 0, &b);
    if (is(what, "ignore-damage"))
        return open_path("/pkg/data/x", IO_READ_BYTES, &a) == ZX_OK;
    if (is(what, "garble") && open_path("/pkg", IO_READABLE, &a) == ZX_OK &&
        zx_channel_write(a, 0, "junk", 4, NULL, 0) == ZX_OK)
        return receive(a, &(struct received){0}) != ZX_ERR_PEER_CLOSED ||
               open_path("/pkg/meta", IO_READ_BYTES, &b) != ZX_OK;
    if (is(what, "leave-open"))
        return open_path("/pkg/meta", IO_READ_BYTES, &a) || zx_vmo_create(1 << 20, 0, &b) ||
               !change_rounding() || zx_channel_create(0, &a, &b) ||
               zx_channel_write(a, 0, "x", 1, NULL, 0);
    return 3;
}
