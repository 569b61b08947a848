/* The console, through Zircon's debuglog. */
#ifndef BOOTPKG_MANAGER_LOG_H
#define BOOTPKG_MANAGER_LOG_H

#include "manager/console.h"
#include "manager/zircon.h"

/* A record of this size, with no line feed, is continued by the next. `boot` joins them. */
enum {
    FULL_RECORD_SIZE = 200
};

/* After a long log, say how many records it had, this one too. Zircon drops some without a word. */
void print_record_count(void);
#define RECORD_COUNT_WORDS "log records written: "

/* Starts the line of foretell_failure(). */
#define WILL_FAIL_WORDS "the boot will fail: "

#endif
