/* The constructors and destructors of a program that the manager linked, for its runtime. */
#ifndef BOOTPKG_MANAGER_PROCESS_HOOKS_H
#define BOOTPKG_MANAGER_PROCESS_HOOKS_H

#include "interface/program_protocol.h"
#include "manager/process/load.h"

/* A library comes before the modules that need it, unless they need each other. */
void list_hooks(const struct layout *layout, struct setup_reply *reply);

#endif
