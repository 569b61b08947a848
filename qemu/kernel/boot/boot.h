/* The ways in. Each learns of the machine from its boot loader, and ends in kernel_main(). */
#ifndef BOOTPKG_QEMU_KERNEL_BOOT_BOOT_H
#define BOOTPKG_QEMU_KERNEL_BOOT_BOOT_H

#include "qemu/kernel/kernel.h"
#include "qemu/kernel/layout.h"

/* Called by start.S, apart from devicetree_main(). */
#ifdef __x86_64__
_Noreturn void multiboot_main(uint32_t magic, uint32_t info_address);
_Noreturn void x64_zbi_main(uint64_t address);
#else
uint8_t *rescue_passed(uint8_t *passed);
_Noreturn void arm64_main(uint8_t *passed, uint64_t passed_at, uint64_t entry_level);
_Noreturn void devicetree_main(const void *passed, uint64_t passed_at, uint64_t entry_level);
#endif

/* Zircon's boot protocol, once kernel_tables are in use. The bytes may be a copy. */
_Noreturn void zbi_main(uint8_t *bytes, size_t size, uint64_t passed_at);

/* Each architecture's resort when the items name no console, or no RAM. The item may be empty. */
void start_default_serial(struct bootpkg_span tree_item, struct bootpkg_span cmdline);
void read_default_memory(struct bootpkg_span tree_item);

/*
 * Called by each way in once it has a console, and has described memory and claimed the ZBI.
 * `cmdline` is the boot loader's. It has null data if the loader puts its options in the ZBI.
 */
_Noreturn void kernel_main(struct bootpkg_span zbi, struct bootpkg_span cmdline);

#endif
