#ifndef BOOTPKG_TOOL_SUPPORT_CLOCK_H
#define BOOTPKG_TOOL_SUPPORT_CLOCK_H

/* Since some moment in the past. It never goes back. */
double seconds_now(void);

#endif
