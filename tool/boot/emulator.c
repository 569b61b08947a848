#include "tool/boot/emulator.h"
#include "tool/boot/child.h"
#include "tool/boot/interruption.h"
#include "tool/boot/port.h"
#include "tool/support/report.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* QEMU puts a Multiboot kernel's path on its command line, where Zircon takes it for an option. */
#define NAME_THAT_IS_NO_WORD " "

enum {
    MILLISECONDS_BETWEEN_TRIES = 1
};

static void remove_folder(struct emulator *emulator)
{
    if (!emulator->folder)
        return;
    unlink(text_from("%s/" NAME_THAT_IS_NO_WORD, emulator->folder));
    rmdir(emulator->folder);
    emulator->folder = NULL;
}

static const char *name_kernel(struct emulator *emulator, const struct machine *machine)
{
    const char *path = memory_file(kernel_for_qemu(machine));
    if (machine->is_zircon && same_text(machine->board.arch, "x64"))
        emulator->folder = temporary_folder();
    if (!emulator->folder)
        return path;
    if (symlink(path, text_from("%s/" NAME_THAT_IS_NO_WORD, emulator->folder)) == 0)
        return NAME_THAT_IS_NO_WORD;
    remove_folder(emulator);
    return path;
}

/* Returns our end. QEMU inherits the other. */
static int connect_to_qemu(bool is_two_way, int *qemus_end)
{
    int ends[2];
    if (is_two_way ? socketpair(AF_UNIX, SOCK_STREAM, 0, ends) : pipe(ends))
        die("cannot make a pipe: %s", strerror(errno));
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    *qemus_end = ends[1];
    return ends[0];
}

void start_emulator(struct emulator *emulator, const struct machine *machine)
{
    struct wiring wiring;
    int console;
    *emulator = (struct emulator){.arch = machine->board.arch, .messages = memory_descriptor()};
    emulator->console = connect_to_qemu(false, &console);
    emulator->other_console = connect_to_qemu(false, &wiring.other_console);
    emulator->debugger = connect_to_qemu(true, &wiring.debugger);
    wiring.kernel_path = name_kernel(emulator, machine);
    emulator->process =
        spawn(qemu_command(machine, &wiring), emulator->folder, console, emulator->messages);
    close(console);
    close(wiring.other_console);
    close(wiring.debugger);
}

/* The first port to speak is the console. The other is closed, so that QEMU never waits for it. */
static bool choose_console(struct emulator *emulator)
{
    struct pollfd both[] = {{emulator->console, POLLIN, 0}, {emulator->other_console, POLLIN, 0}};
    if (poll(both, COUNT_OF(both), POLL_MILLISECONDS) <= 0)
        return false;
    bool is_other = both[1].revents & POLLIN && !(both[0].revents & POLLIN);
    emulator->console = both[is_other].fd;
    emulator->other_console = -1;
    close(both[!is_other].fd);
    remove_folder(emulator);
    return true;
}

bool read_emulator(void *context, struct bootpkg_span *bytes)
{
    struct emulator *emulator = context;
    bool goes_on = true;
    *bytes = NO_SPAN;
    if (emulator->wants_interruption && try_to_interrupt(emulator->debugger, emulator->arch))
        emulator->wants_interruption = false;
    int milliseconds =
        emulator->wants_interruption ? MILLISECONDS_BETWEEN_TRIES : POLL_MILLISECONDS;
    if (emulator->other_console < 0 || choose_console(emulator))
        goes_on = read_port(emulator->console, milliseconds, bytes);
    pass_on_messages(emulator->messages, &emulator->said);
    return goes_on;
}

const char *stop_emulator(struct emulator *emulator)
{
    remove_folder(emulator);
    if (!emulator->process)
        return "QEMU is not installed, or cannot be run";
    int status = 0;
    kill(emulator->process, SIGKILL);
    waitpid(emulator->process, &status, 0);
    const char *how = "";
    if (WIFSIGNALED(status))
        how = text_from(" (%s)", strsignal(WTERMSIG(status)));
    return text_from("QEMU ended with no verdict%s%s", how, last_words(emulator->said));
}
