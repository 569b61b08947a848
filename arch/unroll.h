#ifndef BOOTPKG_ARCH_UNROLL_H
#define BOOTPKG_ARCH_UNROLL_H

/* Kernels index small arrays by loop counters. Fully unrolled, those arrays become registers. */
#ifdef __clang__
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define UNROLLED _Pragma("GCC unroll 64")
#endif
#define NOT_UNROLLED _Pragma("GCC unroll 1")

/* Or clang would spread 16 constants into vectors before a loop, and keep those on the stack. */
#ifdef __clang__
#define KEEP_IN_MEMORY(constants) __asm__ volatile("" : "+r"(constants))
#else
#define KEEP_IN_MEMORY(constants) (void)(constants)
#endif

/* The including file defines TARGET as the attribute that enables its instructions. */
#define KERNEL_STEP static inline __attribute__((always_inline)) TARGET

#endif
