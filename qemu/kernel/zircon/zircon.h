/* The imitation of Zircon and its userboot, as the rest of the kernel sees it. */
#ifndef BOOTPKG_QEMU_KERNEL_ZIRCON_ZIRCON_H
#define BOOTPKG_QEMU_KERNEL_ZIRCON_ZIRCON_H

#include "base/span.h"

/* Unpack a ZBI's BOOTFS, and run the manager on it. Memory must be ready, and the ZBI mapped. */
_Noreturn void run_zircon(struct bootpkg_span bytes, struct bootpkg_span loader_cmdline);

#endif
