/*
 * The harness has no timer, so at its time limit `bootpkg boot` interrupts it through QEMU's
 * debugger port: while the CPU is in user mode, it adds INTERRUPTION_MARK to the pc. The kernel
 * takes the fault that follows, runs nothing more but the manager, and cancels that one's waits.
 */
#ifndef BOOTPKG_INTERFACE_INTERRUPTION_H
#define BOOTPKG_INTERFACE_INTERRUPTION_H

#include <stdbool.h>
#include <stdint.h>

/* A process on the harness has 512 GiB, above the kernel's map of physical memory. */
#define USER_BASE 0x8000000000ull
#define USER_SIZE 0x8000000000ull

#define INTERRUPTION_MARK 0x5a3c96e10000ull

static inline bool is_user_address(uint64_t address)
{
    return address - USER_BASE < USER_SIZE;
}

#endif
