/* The flags of the commands that give a boot's verdict. */
#ifndef BOOTPKG_TOOL_COMMANDS_JUDGING_H
#define BOOTPKG_TOOL_COMMANDS_JUDGING_H

#include "tool/boot/session.h"
#include "tool/commands/command.h"

#define DEFAULT_TIMEOUT "120"

/* clang-format off */
#define JUNIT_FLAG \
    {"junit", "FILE", .help = "write a JUnit report, with a case for each component", \
     .traits = WRITES}
#define TIMEOUT_FLAG \
    {"timeout", "SECONDS", .help = "default: " DEFAULT_TIMEOUT "; 0 for none", .traits = OVERRIDES}
#define EXPECTING_FLAGS \
    {"expect", "TEXT", .help = "pass once every such text has appeared; fail without", \
     .traits = REPEATS}, \
    {"fail-on", "TEXT", .help = "fail as soon as this text appears", .traits = REPEATS}
/* clang-format on */

/* It has begun its report. `flags` are the command's. */
struct session *begin_session(const struct arguments *arguments, const struct flag *flags);

#endif
