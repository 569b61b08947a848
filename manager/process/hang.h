#ifndef BOOTPKG_MANAGER_PROCESS_HANG_H
#define BOOTPKG_MANAGER_PROCESS_HANG_H

#include "manager/process/load.h"

/* Print where a running process's threads are, and put in `where` the first one's place, if any. */
void report_hang(zx_handle_t process, zx_handle_t first_thread, const struct layout *layout,
                 struct bootpkg_error *where);

#endif
