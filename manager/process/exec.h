/* bootpkg.exec=URL: a first process from a verified package. */
#ifndef BOOTPKG_MANAGER_PROCESS_EXEC_H
#define BOOTPKG_MANAGER_PROCESS_EXEC_H

#include "manager/process/load.h"
#include "manager/start/image.h"

/*
 * Start the program that the URL's resource names, send it userboot's messages with its own
 * process, thread and VMARs in place of the manager's, and wait for its end. `image` is on
 * snapshots, and is closed once the program is done with the loader.
 *
 * `arguments` is the value of bootpkg.args. With null data, the program gets userboot's.
 */
void exec_program(const struct host *host, struct image *image, struct inheritance *inheritance,
                  struct bootpkg_span url, struct bootpkg_span arguments);

#endif
