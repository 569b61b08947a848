/* A command, and the arguments that it was given. */
#ifndef BOOTPKG_TOOL_COMMANDS_COMMAND_H
#define BOOTPKG_TOOL_COMMANDS_COMMAND_H

#include "tool/image/image.h"
#include "tool/support/report.h"

enum flag_traits {
    REPEATS = 1 << 0,
    READS = 1 << 1,    /* its value names a file, or with "-", standard input */
    WRITES = 1 << 2,   /* likewise for standard output, which then carries nothing else */
    OVERRIDES = 1 << 3 /* if repeated the last counts, so a script can override its defaults */
};

/* One table drives both parsing and --help. */
struct flag {
    const char *name;
    const char *value; /* what it takes: such as "DIR", "[N]" for an optional number, or null */
    const char *help;
    unsigned traits;
    char letter;
};

/* clang-format off */
#define OUTPUT_FLAG(value, text) {"output", value, .help = (text), .traits = WRITES, .letter = 'o'}
#define JSON_FLAG {"json", NULL, .help = "print JSON"}
#define ABI_FLAGS \
    {"api-level", "N", .help = "record the ABI revision of this API level"}, \
    {"abi-revision", "HEX", .help = "record this ABI revision"}
#define POLICY_FLAGS \
    {"verify", "POLICY", .help = "when to check blobs: none, meta, open (default) or all"}, \
    {"urls", "POLICY", .help = "which URLs to take: unpackaged, both (default) or packaged"}
/* clang-format on */

struct given_flag {
    const char *name, *value;
};

struct arguments {
    LIST(struct given_flag) flags; /* in the order given */
    text_list operands;
};

struct command {
    const char *name, *usage, *summary, *details, *example;
    size_t least_operands, most_operands;
    const struct flag *flags; /* ends with a null name */
    int (*run)(const struct arguments *arguments);
};

extern const struct command assemble_command, boot_command, cat_command, check_command,
    compile_command, diff_command, extract_command, hash_command, items_command, ls_command,
    migrate_command, package_command, resolve_command, size_command, verify_command, watch_command;

/* Exits after --help, or on wrong usage. */
struct arguments parse_arguments(const struct command *command, int count, char **words);

/* Null if the flag was not given. A switch has the value "". */
const char *flag_value(const struct arguments *arguments, const char *name);
const char *required_flag(const struct arguments *arguments, const char *name);
text_list flag_values(const struct arguments *arguments, const char *name);

/* For a flag that OVERRIDES. */
const char *last_value(const struct arguments *arguments, const char *name);
void warn_of_overridden(const struct arguments *arguments, const struct flag *flags);

/* A flag's value, `text`, which must be a number and not negative. */
double number_flag(const char *name, const char *text);

/* For a flag that has no effect this time. `why` completes "--NAME has no effect: ". */
void warn_if_given(const struct arguments *arguments, const char *name, const char *why);

/* Which of `choices`, which ends with null, the flag has; 0 if it was not given. */
size_t flag_choice(const struct arguments *arguments, const char *name, const char *const *choices);

/* A flag's value, which must be a package name. */
const char *name_flag(const struct arguments *arguments, const char *name);

/* The operands after the first. */
text_list later_operands(const struct arguments *arguments);

struct bootpkg_options policies(const struct arguments *arguments);

/* For a command that checks every blob, whatever --verify says. */
void warn_if_verifying_less(const struct arguments *arguments);

/* Read the image that an operand names, and warn of bad CRCs and of what is passed over. */
struct image *image_operand(const struct arguments *arguments, size_t index);

#endif
