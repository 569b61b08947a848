/* Where a static PIE starts. Until it has linked itself, it can use no pointer in its data. */
#include "linker/link.h"
#include "manager/start/inheritance.h"

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
extern uint8_t __ehdr_start[] __attribute__((visibility("hidden")));
_Noreturn void _start(zx_handle_t bootstrap, const void *vdso);
/* NOLINTEND(bugprone-reserved-identifier) */

void _start(zx_handle_t bootstrap, const void *vdso)
{
    struct module modules[] = {{.base = (uintptr_t)__ehdr_start}, {.base = (uintptr_t)vdso}};
    elf_open_loaded(__ehdr_start, &modules[0].elf);
    elf_open_loaded(vdso, &modules[1].elf);
    modules[0].writable[modules[0].writable_count++] =
        (struct writable_segment){0, modules[0].elf.bytes.size, __ehdr_start};
    if (link_module(modules, COUNT_OF(modules), &modules[0], NULL) != BOOTPKG_OK)
        __builtin_trap();
    zx_process_exit(static_pie_main(bootstrap, &modules[1].elf));
}
