/* libzircon.so: the user side of each system call. The kernel maps it into the first process. */
#include "qemu/vdso/calls.h"
#include <stdint.h>

#define PARAMETERS \
    uint64_t a, uint64_t b, uint64_t c, uint64_t d, uint64_t e, uint64_t f, uint64_t g, uint64_t h

/* The kernel keeps no more registers than a function would. This file uses no vector register. */
static uint64_t trap(enum system_call number, PARAMETERS)
{
    const uint64_t args[MAX_ARGUMENTS] = {a, b, c, d, e, f, g, h};
#ifdef __x86_64__
    uint64_t result;
    __asm__ volatile("int $32" : "=a"(result) : "D"((uint64_t)number), "S"(args) : "memory");
#else
    register uint64_t result __asm__("x0") = number;
    register const uint64_t *pointer __asm__("x1") = args;
    __asm__ volatile("svc 0" : "+r"(result) : "r"(pointer) : "memory");
#endif
    return result;
}

/* Arguments that a call does not have are never read: they would lie on the caller's stack. */
#define DEFINE_CALL(name, widths)                                              \
    uint64_t name(PARAMETERS);                                                 \
    uint64_t _##name(PARAMETERS) __attribute__((alias(#name)));                \
    uint64_t name(PARAMETERS)                                                  \
    {                                                                          \
        return trap(CALL_##name, a, b, c, d, e, f, sizeof(widths) > 7 ? g : 0, \
                    sizeof(widths) > 8 ? h : 0);                               \
    }
SYSTEM_CALLS(DEFINE_CALL) /* NOLINT(bugprone-reserved-identifier): Zircon's have both names */

int64_t zx_clock_get_monotonic(void);
int64_t zx_clock_get_monotonic(void)
{
    int64_t now = 0;
    trap(CALL_harness_clock, (uintptr_t)&now, 0, 0, 0, 0, 0, 0, 0);
    return now;
}

void zx_cprng_draw(void *buffer, uint64_t size);
void zx_cprng_draw(void *buffer, uint64_t size)
{
    if (trap(CALL_harness_draw, (uintptr_t)buffer, size, 0, 0, 0, 0, 0, 0))
        __builtin_trap();
}
