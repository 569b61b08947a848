/* A boot as a list of test cases. None passes unless its success was seen. */
#ifndef BOOTPKG_TOOL_BOOT_CASES_H
#define BOOTPKG_TOOL_BOOT_CASES_H

#include "tool/boot/transcript.h"

/* A case that is no component has its name in place of a URL. */
typedef LIST(struct component_run) case_list;

/*
 * One for each component that ran or should have, and for each expected text; and one named "boot"
 * for a failure that no component explains. If the boot passed, an unseen outcome is a skip.
 */
case_list cases_of(const struct transcript *transcript, double seconds);

#endif
