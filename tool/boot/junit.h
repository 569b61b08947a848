#ifndef BOOTPKG_TOOL_BOOT_JUNIT_H
#define BOOTPKG_TOOL_BOOT_JUNIT_H

#include "tool/boot/transcript.h"

/* A JUnit report with a case for each component, and one named "boot" for a failure of none. */
struct bootpkg_span format_junit(const struct transcript *transcript, const char *suite,
                                 double seconds);

#endif
