/* How the kernel gives up: for itself, or for Debian's libzstd and libfdt, which expect a libc. */
#include "qemu/kernel/kernel.h"

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    console_print_line("bootpkg: FAIL ", format, arguments);
    va_end(arguments);
    arch_halt();
}

/* NOLINTBEGIN(bugprone-reserved-identifier) */
extern const uintptr_t __stack_chk_guard;
const uintptr_t __stack_chk_guard = 0x5b1c7e09a3f4d200;

_Noreturn void __stack_chk_fail(void);
void __stack_chk_fail(void)
{
    fail("the kernel's stack was overwritten");
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* The link makes malloc, calloc and free names for this. A static zstd context calls none. */
_Noreturn void no_heap(void);
void no_heap(void)
{
    fail("a library asked for a heap, and the kernel has none");
}
