#ifndef BOOTPKG_TOOL_BOOT_JUNIT_H
#define BOOTPKG_TOOL_BOOT_JUNIT_H

#include "tool/boot/transcript.h"

/* A case for each component and expected text, and one named "boot" for any other failure. */
struct bootpkg_span format_junit(const struct transcript *transcript, const char *suite,
                                 double seconds);

#endif
