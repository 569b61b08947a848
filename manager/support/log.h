/* The console, through Zircon's debuglog. */
#ifndef BOOTPKG_MANAGER_SUPPORT_LOG_H
#define BOOTPKG_MANAGER_SUPPORT_LOG_H

#include "interface/console.h"
#include "interface/zircon.h"

/* After a long log, say how many records it had, this one too. Zircon drops some without a word. */
void print_record_count(void);

#endif
