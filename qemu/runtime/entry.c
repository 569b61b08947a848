/* Linked into each program. */
#include "qemu/runtime/runtime.h"

/* NOLINTNEXTLINE(bugprone-reserved-identifier): C++ names the module by its address */
__attribute__((weak, visibility("hidden"))) void *__dso_handle;

/* Hidden, since a library that is linked with the same flags gets a copy too. */
__attribute__((visibility("hidden"))) _Noreturn void program_entry(zx_handle_t channel);

void program_entry(zx_handle_t channel)
{
    run_program(channel, main);
}
