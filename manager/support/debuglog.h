/* The console's way out: Zircon's debuglog, which drops old records when it is full. */
#ifndef BOOTPKG_MANAGER_SUPPORT_DEBUGLOG_H
#define BOOTPKG_MANAGER_SUPPORT_DEBUGLOG_H

#include "interface/console.h"
#include "interface/zircon.h"

/* See that the lines around this call get out, by holding later ones back if there are many. */
void protect_lines(void);

/* For how long that has held the manager up. */
zx_time_t time_held_back(void);

/* After a long log, say how many records it had, so that a reader can tell what it has lost. */
void print_record_count(void);

#endif
