/* Which module and function an address of another process belongs to. */
#ifndef BOOTPKG_MANAGER_PROCESS_PLACE_H
#define BOOTPKG_MANAGER_PROCESS_PLACE_H

#include "linker/symbols.h"
#include "manager/process/load.h"

struct place {
    char text[256]; /* "bin/app+0x1234 in main"; empty if it is in no module */
    size_t size_without_function;
    struct elf elf; /* zeros if the file is not at hand */
    uint64_t base;
    struct elf_function function;
};

/* False if the address is in no module. */
bool find_place(zx_handle_t process, const struct layout *layout, zx_vaddr_t address,
                struct place *place);

/* If `name` is another name of the place's function, use that. */
void prefer_name(struct place *place, struct bootpkg_span name);

/* False unless all of it could be read. */
bool read_memory(zx_handle_t process, zx_vaddr_t address, void *bytes, size_t size);

#endif
