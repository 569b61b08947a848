/* What a program on the harness kernel can call: some of Zircon's calls, and one more. */
#ifndef BOOTPKG_QEMU_ABI_H
#define BOOTPKG_QEMU_ABI_H

#include "interface/interruption.h"
#include "interface/zircon.h"

struct system_info {
    uint64_t free_pages, handles;
    uint64_t ticks, ticks_per_second;
};

/* Print on the console. Zircon has this call only under kernel.enable-serial-syscalls. */
zx_status_t zx_debug_write(const char *text, size_t size);

/* Zircon has no such call. */
zx_status_t harness_info(struct system_info *info);

#endif
