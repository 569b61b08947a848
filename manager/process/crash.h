#ifndef BOOTPKG_MANAGER_PROCESS_CRASH_H
#define BOOTPKG_MANAGER_PROCESS_CRASH_H

#include "manager/process/load.h"

/* Print the calls that led a thread to `exception`, and say in `cause` what it did and where. */
void report_crash(zx_handle_t exception, const struct layout *layout, struct bootpkg_error *cause);

#endif
