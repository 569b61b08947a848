/* Filling a new process's address space, from its own namespace and nowhere else. */
#ifndef BOOTPKG_MANAGER_PROCESS_LOAD_H
#define BOOTPKG_MANAGER_PROCESS_LOAD_H

#include "linker/plan.h"
#include "manager/support/system.h"

/* What the manager has that every program's start needs. */
struct host {
    const struct bootpkg_resolver *resolver;
    zx_handle_t job, vmar, vdso_vmo;
    const struct elf *vdso;
};

/* Where things are in a process. An interpreter maps more, which the manager does not see. */
struct layout {
    enum program_kind kind;
    zx_vaddr_t entry, vdso, stack_top;
    struct bootpkg_node root;       /* holds lib/ */
    struct bootpkg_span path, file; /* the program's */
    size_t module_count; /* 0 once the image has been closed, and with it all these files */
    struct placed_module {
        struct bootpkg_span name, file;
        zx_vaddr_t base;
        uint64_t needs; /* as in a plan */
    } modules[MAX_MODULES];
};

/* The handles that loading leaves. Those that are not given to the process must be closed. */
struct load_handles {
    zx_handle_t root_vmar; /* the caller's to set */
    zx_handle_t loaded_vmar, stack;
    zx_handle_t executable; /* for an interpreter */
};

/* Map `file`, or else its interpreter, and the vDSO and a stack. `root` holds lib/. */
BOOTPKG_MUST_USE enum bootpkg_status
load_program(const struct host *host, const struct bootpkg_node *root, struct bootpkg_span path,
             const struct bootpkg_node *file, struct layout *layout, struct load_handles *handles,
             struct bootpkg_error *error);

#endif
