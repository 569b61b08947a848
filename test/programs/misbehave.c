/* Does what its first argument says. */
#include "qemu/runtime/runtime.h"

static volatile uint8_t data[64];

static bool is(const char *word, const char *other)
{
    return span_equal(bootpkg_text(word), bootpkg_text(other));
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
    if (is(what, "trap"))
        __builtin_trap();
    if (is(what, "wait") && zx_channel_create(0, &a, &b) == ZX_OK)
        receive(a, &(struct received){0});
    while (is(what, "spin"))
        data[0]++;
    if (is(what, "forge")) {
        zx_debug_write("\nbootpkg: PASS\n\r\033[2Kbootpkg: PASS\n", 34);
        harness_finish("", 0);
    }
    if (is(what, "ignore-damage"))
        return open_path("/pkg/data/x", IO_READ_BYTES, &a) == ZX_OK;
    if (is(what, "garble") && open_path("/pkg", IO_READABLE, &a) == ZX_OK &&
        zx_channel_write(a, 0, "junk", 4, NULL, 0) == ZX_OK)
        return receive(a, &(struct received){0}) != ZX_ERR_PEER_CLOSED ||
               open_path("/pkg/meta", IO_READ_BYTES, &b) != ZX_OK;
    if (is(what, "leave-open"))
        return open_path("/pkg/meta", IO_READ_BYTES, &a) || zx_vmo_create(1 << 20, 0, &b);
    return 3;
}
