#ifndef BOOTPKG_MANAGER_CRASH_H
#define BOOTPKG_MANAGER_CRASH_H

#include "manager/load.h"

/* Say what a thread that has raised `exception` did, and where. */
void describe_crash(zx_handle_t exception, const struct layout *layout,
                    struct bootpkg_error *cause);

#endif
