/* libzircon.so: the user side of each system call. The kernel maps it into the first process. */
#include "qemu/vdso/calls.h"

#ifdef __x86_64__
#include "qemu/kernel/x64/bits.h"
#endif

#define USER(type) type * /* NOLINT(bugprone-macro-parentheses) */
#define PUT_WORD(type, name) *next++ = (uint64_t)(name)

/* The kernel keeps no more registers than a function would. This file uses no vector register. */
static zx_status_t trap(enum system_call number, const uint64_t words[MAX_ARGUMENTS])
{
#ifdef __x86_64__
    uint64_t result;
    __asm__ volatile("int %[vector]"
                     : "=a"(result)
                     : [vector] "i"(CALL_VECTOR), "D"((uint64_t)number), "S"(words)
                     : "memory");
#else
    register uint64_t result __asm__("x0") = number;
    register const uint64_t *pointer __asm__("x1") = words;
    __asm__ volatile("svc 0" : "+r"(result) : "r"(pointer) : "memory");
#endif
    return (zx_status_t)result;
}

/* The other words stay unset: to clear them a compiler may call memset, which a vDSO lacks. */
#define DEFINE_TRAP(name, ...)                                      \
    static zx_status_t trap_##name(EACH(AS_PARAMETER, __VA_ARGS__)) \
    {                                                               \
        uint64_t words[MAX_ARGUMENTS], *next = words;               \
        EACH(PUT_WORD, __VA_ARGS__);                                \
        return trap(CALL_##name, words);                            \
    }

/* Zircon's calls have both names. The compiler holds each to the prototype that its callers see. */
#define DEFINE_EXPORTED_TRAP(name, ...)                                  \
    DEFINE_TRAP(name, __VA_ARGS__)                                       \
    __typeof__(trap_##name)(name) __attribute__((alias("trap_" #name))); \
    __typeof__(trap_##name) _##name __attribute__((alias("trap_" #name)));

/* NOLINTBEGIN(bugprone-reserved-identifier,readability-*) */
SYSTEM_CALLS(DEFINE_EXPORTED_TRAP, DEFINE_TRAP)
_Noreturn void _zx_process_exit(int64_t code) __attribute__((alias("zx_process_exit")));
/* NOLINTEND(bugprone-reserved-identifier,readability-*) */

void zx_process_exit(int64_t code)
{
    trap_zx_process_exit(code);
    __builtin_trap();
}

zx_time_t zx_clock_get_monotonic(void)
{
    zx_time_t now = 0;
    trap_harness_clock(&now);
    return now;
}

void zx_cprng_draw(void *buffer, size_t size)
{
    if (trap_harness_draw(buffer, size) != ZX_OK)
        __builtin_trap();
}
