/* From the flags of `boot` to the machine that it runs. */
#ifndef BOOTPKG_TOOL_COMMANDS_BOOT_PLAN_H
#define BOOTPKG_TOOL_COMMANDS_BOOT_PLAN_H

#include "interface/options.h"
#include "tool/boot/machine.h"
#include "tool/commands/command.h"

#define DEFAULT_GDB_PORT "1234"

struct boot_plan {
    struct machine machine;
    const struct image *image;   /* null if the file is no sound one */
    struct boot_options options; /* in its ZBI */
};

struct boot_plan plan_boot(const struct arguments *arguments);

/* Dies unless it is a value for --arch. */
void check_arch(const char *arch);

#endif
