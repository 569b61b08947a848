/* What the boot loader says of physical memory, checked against itself and against the machine. */
#ifndef BOOTPKG_QEMU_KERNEL_LAYOUT_H
#define BOOTPKG_QEMU_KERNEL_LAYOUT_H

#include "base/span.h"

/* Describe all memory first; init_memory() then takes what is RAM and is not reserved. */
void add_ram(uint64_t base, uint64_t size);
void reserve_memory(uint64_t base, uint64_t size);
void init_memory(void);

/* Reserve memory where the boot loader should have put nothing, either. */
void forbid_memory(uint64_t base, uint64_t size);

/*
 * Reserve what the boot loader passed in a register, or the ZBI that it loaded for Multiboot or a
 * device tree. Each must lie in RAM, clear of the kernel and of the other.
 */
void claim_passed(const char *name, uint64_t base, uint64_t size);
struct bootpkg_span claim_zbi(uint64_t start, uint64_t end);

/* Fails if memory was being probed, since that explains a fault. */
void explain_absent_memory(void);

#endif
