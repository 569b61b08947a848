#ifndef BOOTPKG_TOOL_BOOT_JUNIT_H
#define BOOTPKG_TOOL_BOOT_JUNIT_H

#include "tool/boot/transcript.h"

/* A case whose outcome is unseen is an error. */
struct bootpkg_span format_junit(const struct transcript *transcript, const char *suite,
                                 double seconds);

#endif
