#include "tool/boot/emulator.h"
#include "tool/boot/expected.h"
#include "tool/commands/boot_plan.h"
#include "tool/commands/judging.h"

enum {
    OVERTIME_SECONDS = 10 /* at most, for the manager to say where its programs are */
};

static void list_boards(const struct arguments *arguments)
{
    const char *arch = last_value(arguments, "arch");
    size_t known =
        flag_values(arguments, "list-boards").count + flag_values(arguments, "arch").count;
    if (arguments->operands.count || arguments->flags.count > known)
        die_of_usage("--list-boards takes no other argument but --arch");
    if (arch)
        check_arch(arch);
    board_list boards = read_boards();
    FOR_EACH (board, boards) {
        if (!arch || same_text(arch, board->arch))
            print_line("%s %s", board->arch, board->name);
    }
}

static void warn_of_no_manager(const struct arguments *arguments)
{
    if (!flag_value(arguments, "zircon"))
        warn_if_given(arguments, "no-manager", "only --zircon adds the manager to an image");
    else if (flag_value(arguments, "no-manager") && !flag_value(arguments, "expect"))
        warn("with --no-manager and no --expect, only a manager in the image can pass the boot");
}

/* The manager's clock starts after ours, so its limit comes in the overtime. */
static void give_manager_a_limit(struct machine *machine, double seconds)
{
    size_t whole = seconds < MAX_TIMEOUT ? (size_t)seconds : MAX_TIMEOUT;
    machine->cmdline = text_from("bootpkg.timeout=%zu %s",
                                 whole + ((double)whole < seconds ? 1 : 0), machine->cmdline);
}

/* An older manager would take an interruption for a crash. */
static bool can_be_interrupted(const struct transcript *transcript)
{
    return transcript->voice == VOICE_BARE && transcript->manager_version &&
           same_text(transcript->manager_version, BOOTPKG_VERSION);
}

/* The machine halts after its verdict, as a real board must, so the verdict ends a run. */
static int follow_boot(struct session *session, struct machine *machine, bool adds_manager)
{
    struct transcript *transcript = &session->transcript;
    bool has_own_limit = machine->is_zircon && adds_manager && session->time_limit > 0;
    if (has_own_limit)
        give_manager_a_limit(machine, session->time_limit);
    struct emulator emulator;
    start_emulator(&emulator, machine);
    enum ending ending = follow_console(session, read_emulator, &emulator, session->time_limit);
    emulator.wants_interruption = can_be_interrupted(transcript);
    bool will_answer = emulator.wants_interruption || (has_own_limit && transcript->manager_id);
    if (ending == ENDED_BY_TIME && will_answer) {
        begin_overtime(transcript, time_limit_cause(session));
        follow_console(session, read_emulator, &emulator, OVERTIME_SECONDS);
    }
    return end_session(session, ending, stop_emulator(&emulator));
}

static void wait_for_gdb(const struct arguments *arguments, struct session *session,
                         const char *port)
{
    number_flag("gdb", port);
    complain("waiting for: gdb-multiarch -ex 'target remote 127.0.0.1:%s'", port);
    warn_if_given(arguments, "timeout", "with --gdb there is no time limit");
    session->time_limit = 0;
}

static int run(const struct arguments *arguments)
{
    if (flag_value(arguments, "list-boards")) {
        warn_of_overridden(arguments, boot_command.flags);
        list_boards(arguments);
        return 0;
    }
    struct session *session = begin_session(arguments, boot_command.flags);
    warn_of_no_manager(arguments);
    struct boot_plan plan = plan_boot(arguments);
    struct machine *machine = &plan.machine;
    bool adds_manager = !flag_value(arguments, "no-manager");
    session->transcript.voice = machine->is_zircon ? VOICE_IN_RECORDS : VOICE_BARE;
    session->suite = text_from("bootpkg.%s.%s", machine->board.arch, machine->board.name);
    read_options(&plan.options, bootpkg_text(machine->cmdline));
    if (session->report_path && plan.image && (adds_manager || !machine->is_zircon)) {
        expect_components(&session->transcript.runs, plan.image, plan.options);
        begin_report(session);
    }
    if (machine->is_zircon && plan.options.values[OPTION_CONSOLE].data)
        warn("bootpkg.console= has no effect: it is for the harness, and not for Zircon");
    if (machine->gdb_port)
        wait_for_gdb(arguments, session, machine->gdb_port);
    return follow_boot(session, machine, adds_manager);
}

static const struct flag flags[] = {
    {"arch", "ARCH", .help = "x64 or arm64; default: the image's", .traits = OVERRIDES},
    {"board", "NAME", .help = "default: the architecture's first", .traits = OVERRIDES},
    {"image", "IMAGE", .help = "the same as IMAGE; default: the demo, given --arch or --zircon",
     .traits = READS | OVERRIDES},
    {"cmdline", "TEXT", .help = "add kernel options", .traits = REPEATS},
    JUNIT_FLAG,
    {"zircon", "KERNEL.zbi", .help = "boot this real Zircon in place of the harness kernel",
     .traits = READS},
    {"kernel", "FILE", .help = "what QEMU loads: Zircon's boot shim, or another harness kernel",
     .traits = READS | OVERRIDES},
    {"dtb", "FILE",
     .help = "pass this device tree; the default board is then the one that it is for",
     .traits = READS},
    {"memory", "SIZE", .help = "RAM, such as 512M", .traits = OVERRIDES},
    TIMEOUT_FLAG,
    {"gdb", "[PORT]",
     .help = "wait for a debugger on localhost, with no time limit; default: " DEFAULT_GDB_PORT,
     .traits = OVERRIDES},
    {"list-boards", NULL, .help = "print '<arch> <board>' lines"},
    EXPECTING_FLAGS,
    {"no-manager", NULL, .help = "with --zircon, start the image's own first process"},
    {0},
};

const struct command boot_command = {
    .name = "boot",
    .usage = "[IMAGE] [OPTION]...",
    .summary = "Boot an image under QEMU, and tell whether it passed",
    .details =
        "The console goes to standard output. Its last line is 'bootpkg: PASS', or\n"
        "'bootpkg: FAIL' and the reason. An image whose kernel is the harness runs on that.\n",
    .example = "boot.zbi --junit report.xml --cmdline bootpkg.verify=all",
    .most_operands = 1,
    .flags = flags,
    .run = run,
};
