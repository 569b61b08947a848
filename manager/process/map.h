/* Mapping one ELF file, or a stack, into another process. */
#ifndef BOOTPKG_MANAGER_PROCESS_MAP_H
#define BOOTPKG_MANAGER_PROCESS_MAP_H

#include "linker/link.h"
#include "manager/support/system.h"

/*
 * Map a file that passed check_segments() into a new VMAR, and set `module->base`. Given the
 * manager's `own_vmar`, the writable segments are mapped there too, for the linker.
 */
BOOTPKG_MUST_USE enum bootpkg_status map_module(zx_handle_t root_vmar, zx_handle_t file,
                                                zx_handle_t own_vmar, struct module *module,
                                                zx_handle_t *vmar, struct bootpkg_error *error);
void unmap_own_views(zx_handle_t own_vmar, const struct module *module);

/* Map a new VMO of whole pages, above a guard. */
BOOTPKG_MUST_USE enum bootpkg_status map_stack(zx_handle_t root_vmar, size_t size, zx_handle_t *vmo,
                                               zx_vaddr_t *base, struct bootpkg_error *error);

#endif
