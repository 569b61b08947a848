/* Fields of the system registers, for start.S and cpu.c. */
#ifndef BOOTPKG_QEMU_KERNEL_ARM64_BITS_H
#define BOOTPKG_QEMU_KERNEL_ARM64_BITS_H

#define SCTLR_ALL_OFF 0x30d00800 /* only the bits that must be one */
#define SCTLR_MMU_BIT 0
#define SCTLR_MMU (1 << SCTLR_MMU_BIT)
#define SCTLR_CACHES (1 << 2 | 1 << 12)
#define SCTLR_STACK_CHECKS (1 << 3 | 1 << 4)
#define SCTLR_USER_MAY_ZERO_LINES (1 << 14)
#define SCTLR_WRITE_DENIES_EXECUTE (1 << 19)

#define TCR_48_BIT_ADDRESSES 16
#define TCR_CACHED_SHARED_WALKS 0x3500
#define TCR_NO_UPPER_HALF (1 << 23 | 2ull << 30) /* which must still have a valid page size */
#define TCR_PHYSICAL_RANGE_SHIFT 32
#define MAIR_NORMAL_THEN_DEVICE 0x00ff

#define DAIF_ALL 15
#define SPSR_MASKED (DAIF_ALL << 6)
#define SPSR_MODE 15
#define SPSR_EL0 0
#define SPSR_EL1 5
#define CURRENT_LEVEL_SHIFT 2

#define SCR_64_BIT_BELOW 0x430 /* with the bits that must be one */
#define HCR_64_BIT_BELOW (1 << 31)
#define CPTR_EL2_NO_TRAPS 0x33ff /* only the bits that must be one */
#define CNTHCTL_COUNTER_FOR_EL1 3
#define CPACR_VECTORS_ON (3 << 20)

/* Where fields start in the registers that describe the CPU, and some of their values. */
#define ID_FIELD_BITS 4
#define MMFR0_PHYSICAL_RANGE 0
#define PFR0_FLOATING_POINT 16
#define PFR0_SIMD 20
#define ISAR0_SHA2 12
#define ISAR0_CRC32 16
#define CTR_DATA_LINE 16 /* the logarithm of its size in words */
#define PHYSICAL_RANGE_48_BITS 5
#define PFR0_ABSENT 15

#endif
