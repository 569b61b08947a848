/* What the manager tells of each component, and the verdict, which is the console's last line. */
#ifndef BOOTPKG_MANAGER_SUPPORT_LOG_H
#define BOOTPKG_MANAGER_SUPPORT_LOG_H

#include "manager/support/debuglog.h"

/* Say that a component is to start, and that it has ended well. */
void report_queued(struct bootpkg_span url);
void report_success(struct bootpkg_span url);

/* Note a failure for the verdict, and go on. */
PRINTF_LIKE(2) void report_failure(struct bootpkg_span url, const char *format, ...);

/* Tell of a failure that is reported only later, so that `boot --expect` does not pass first. */
void foretell_failure(const char *cause);

/* SUCCESS_LINE and "bootpkg: PASS", or "bootpkg: FAIL" and the first failure. */
_Noreturn void give_verdict(void);

/* Give the verdict at once, as a failure with this reason. */
PRINTF_LIKE(1) _Noreturn void give_up(const char *format, ...);

#endif
