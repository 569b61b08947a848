/* Linked into each program. */
#include "qemu/runtime/runtime.h"

_Noreturn void program_entry(zx_handle_t channel);

void program_entry(zx_handle_t channel)
{
    run_program(channel, main);
}
