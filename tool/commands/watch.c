#include "tool/boot/port.h"
#include "tool/boot/witness.h"
#include "tool/commands/judging.h"
#include "tool/support/input.h"
#include <stdlib.h>
#include <unistd.h>

#define DEFAULT_BAUD "115200"

static bool read_source(void *descriptor, struct bootpkg_span *bytes)
{
    return read_port(*(const int *)descriptor, POLL_MILLISECONDS, bytes);
}

/* Standard input stays at the speed that it has, unless one is given. */
static unsigned long chosen_baud(const struct arguments *arguments, const char *path)
{
    const char *text = last_value(arguments, "baud");
    if (!text && is_standard_stream(path))
        return 0;
    char *end;
    unsigned long baud = strtoul(text ? text : DEFAULT_BAUD, &end, 10);
    if (*end || !is_known_baud(baud))
        die_of_usage("--baud cannot be '%s': it takes a standard speed, such as 1500000", text);
    return baud;
}

static int run(const struct arguments *arguments)
{
    const char *path = arguments->operands.items[0];
    struct session *session = begin_session(arguments, watch_command.flags);
    session->witness = allocate(1, sizeof *session->witness);
    session->suite = "bootpkg.watch";
    int port = open_port(path, chosen_baud(arguments, path));
    const char *what = isatty(port) ? "the serial port was closed" : "the log ends";
    if (!isatty(port))
        warn_if_given(arguments, "baud", "the source is no serial device");
    enum ending ending = follow_console(session, read_source, &port, session->time_limit);
    return end_session(session, ending, text_from("%s before the verdict", what));
}

static const struct flag flags[] = {
    {"baud", "N", .help = "a serial device's speed; default: " DEFAULT_BAUD, .traits = OVERRIDES},
    JUNIT_FLAG,
    TIMEOUT_FLAG,
    EXPECTING_FLAGS,
    {0},
};

const struct command watch_command = {
    .name = "watch",
    .usage = "SOURCE [OPTION]...",
    .summary = "Read a board's console, and tell whether its boot passed",
    .details = "SOURCE is a serial device, a log file or a pipe. Start this before the board.\n"
               "The console goes to standard output, and its last line is the verdict, as for\n"
               "'boot'. A board that reboots before its verdict has failed.\n",
    .example = "/dev/ttyUSB0 --baud 1500000 --junit report.xml",
    .least_operands = 1,
    .most_operands = 1,
    .flags = flags,
    .run = run,
};
