#include "tool/boot/emulator.h"
#include "boot/zbi.h"
#include "tool/support/report.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define UEFI_FIRMWARE "/usr/share/ovmf/OVMF.fd"

enum {
    EXIT_NOT_RUN = 127,
    POLL_MILLISECONDS = 100
};

/* A Multiboot header. Its magic number, flags and checksum add up to 0. */
enum {
    MULTIBOOT_MAGIC = 0x1badb002,
    MULTIBOOT_FLAGS_AT = 4,
    MULTIBOOT_CHECKSUM_AT = 8,
    MULTIBOOT_WANTS_SCREEN = 1 << 2
};

static volatile sig_atomic_t was_interrupted;

/* QEMU gets its files by descriptor, since it takes commas and spaces in a path as its own. */
static const char *descriptor_path(int descriptor, const char *what)
{
    if (descriptor < 0)
        die("%s: %s", what, strerror(errno));
    return text_from("/dev/fd/%d", descriptor);
}

static const char *memory_file(span_list pieces)
{
    int descriptor = memfd_create("bootpkg", 0);
    const char *path = descriptor_path(descriptor, "cannot make a file for QEMU");
    FOR_EACH (piece, pieces) {
        for (struct bootpkg_span rest = *piece; rest.size;) {
            ssize_t written = write(descriptor, rest.data, rest.size);
            if (written < 0)
                die("cannot make a file for QEMU: %s", strerror(errno));
            rest = span_after(rest, (size_t)written);
        }
    }
    return path;
}

/* The child dies with this process. */
static pid_t spawn(text_list command, int output)
{
    APPEND(command, NULL);
    pid_t child = fork();
    if (child < 0)
        die("cannot start %s: %s", command.items[0], strerror(errno));
    if (child > 0)
        return child;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(output, STDOUT_FILENO);
    execvp(command.items[0], (char **)command.items);
    complain("cannot run %s: %s", command.items[0], strerror(errno));
    _exit(EXIT_NOT_RUN);
}

static void add_words(text_list *command, const char *words)
{
    for (struct bootpkg_span rest = bootpkg_text(words); rest.size;) {
        struct bootpkg_span word = span_split(&rest, ' ');
        if (word.size)
            APPEND(*command, text_of(word));
    }
}

static const char *uefi_disk(const struct machine *machine)
{
    const char *parent = getenv("TMPDIR");
    char *folder = mkdtemp(text_from("%s/bootpkg-XXXXXX", parent && parent[0] ? parent : "/tmp"));
    if (!folder)
        die("cannot make a temporary folder: %s", strerror(errno));
    const char *disk = text_from("%s/disk", folder);
    text_list command = {0};
    APPEND(command, harness_file("uefi-disk"));
    APPEND(command, disk);
    APPEND(command, memory_file(machine->kernel));
    APPEND(command, memory_file(machine->zbi));
    APPEND(command, machine->cmdline);
    waitpid(spawn(command, STDERR_FILENO), NULL, 0);
    int descriptor = open(disk, O_RDWR);
    unlink(disk);
    rmdir(folder);
    return descriptor_path(descriptor,
                           "cannot make the UEFI disk, which takes GRUB, mtools and sfdisk");
}

static void add_board(text_list *command, const struct board *board)
{
    add_words(command,
              same_text(board->arch, "x64") ? "qemu-system-x86_64" : "qemu-system-aarch64");
    add_words(command, board->qemu);
    FOR_EACH (word, *command) {
        struct bootpkg_span name = bootpkg_text(*word);
        if (span_skip(&name, TEXT("{build}/")))
            *word = descriptor_path(
                open(harness_file(text_from("%s/%.*s", board->arch, SPAN(name))), O_RDONLY), *word);
    }
    add_words(command, "-nodefaults -no-reboot -nic none -display none -m");
    APPEND(*command, board->memory);
}

/* Offsets in the payload, as qemu/kernel/boot/item/item.S lays it out. */
enum {
    HARNESS_NAME_AT = 16,
    HARNESS_SIZE_AT = 32,
    HARNESS_IMAGE_AT = PAGE_BYTES - 2 * ZBI_HEADER_SIZE
};

struct bootpkg_span harness_in(struct bootpkg_span file)
{
    struct bootpkg_zbi zbi;
    struct bootpkg_zbi_item item;
    if (bootpkg_zbi_open(file, &zbi, NULL) != BOOTPKG_OK)
        return NO_SPAN;
    if (!bootpkg_zbi_next(&zbi, &item) || !zbi_is_kernel(item.type))
        return NO_SPAN;
    if (!span_starts_with(span_after(item.payload, HARNESS_NAME_AT), TEXT("bootpkg harness\0")))
        return NO_SPAN;
    struct bootpkg_span image;
    span_slice(item.payload, HARNESS_IMAGE_AT, load64(item.payload, HARNESS_SIZE_AT), &image);
    return image;
}

/* QEMU's own loader has no screen to give, and complains of a Multiboot header that asks. */
static span_list asking_for_no_screen(span_list kernel)
{
    struct bootpkg_span image = kernel.items[0];
    uint32_t flags = load32(image, MULTIBOOT_FLAGS_AT);
    if (load32(image, 0) != MULTIBOOT_MAGIC || !(flags & MULTIBOOT_WANTS_SCREEN))
        return kernel;
    struct buffer copy = {0};
    buffer_add32(&copy, MULTIBOOT_MAGIC);
    buffer_add32(&copy, flags - MULTIBOOT_WANTS_SCREEN);
    buffer_add32(&copy, load32(image, MULTIBOOT_CHECKSUM_AT) + MULTIBOOT_WANTS_SCREEN);
    buffer_add(&copy, span_after(image, copy.size));
    return (span_list){NEW(struct bootpkg_span, copy.data, copy.size), 1};
}

/* A user's device tree may name either port, so the second then goes to `other_console`. */
static void add_ports(text_list *command, const struct machine *machine, int other_console)
{
    if (machine->device_tree.size) {
        add_words(command, text_from("-serial stdio -serial file:/dev/fd/%d", other_console));
        return;
    }
    for (long port = strtol(machine->board.port, NULL, 10); port > 0; port--)
        add_words(command, "-serial null");
    add_words(command, "-serial stdio");
}

static text_list qemu_command(const struct machine *machine, int other_console)
{
    text_list command = {0};
    add_board(&command, &machine->board);
    add_ports(&command, machine, other_console);
    if (same_text(machine->board.loader, "uefi")) {
        add_words(&command, text_from("-bios " UEFI_FIRMWARE " -drive file=%s,format=raw,if=virtio",
                                      uefi_disk(machine)));
    } else {
        if (machine->zbi.items[0].size)
            add_words(&command, text_from("-initrd %s", memory_file(machine->zbi)));
        add_words(&command, text_from("-kernel %s -append",
                                      memory_file(asking_for_no_screen(machine->kernel))));
        APPEND(command, machine->cmdline);
    }
    struct bootpkg_span tree = machine->device_tree;
    if (tree.size)
        add_words(&command, text_from("-dtb %s", memory_file((span_list){&tree, 1})));
    if (machine->gdb_port)
        add_words(&command, text_from("-S -gdb tcp:127.0.0.1:%s", machine->gdb_port));
    return command;
}

static void note_interruption(int number)
{
    (void)number;
    was_interrupted = 1;
}

static bool may_go_on(double deadline)
{
    return !was_interrupted && (deadline == 0 || seconds_now() < deadline);
}

/* The other is closed, so that QEMU never waits for it to be read. */
static int first_to_speak(int console, int other, double deadline)
{
    struct pollfd both[] = {{console, POLLIN, 0}, {other, POLLIN, 0}};
    while (may_go_on(deadline) && poll(both, COUNT_OF(both), POLL_MILLISECONDS) <= 0)
        continue;
    bool is_other = both[1].revents & POLLIN && !(both[0].revents & POLLIN);
    close(is_other ? console : other);
    return is_other ? other : console;
}

static enum ending read_console(int console, double deadline, console_fn *take, void *context)
{
    uint8_t bytes[1 << 16];
    /* A short poll, since a signal may come just before it starts. */
    while (may_go_on(deadline)) {
        bool is_ready = poll(&(struct pollfd){console, POLLIN, 0}, 1, POLL_MILLISECONDS) > 0;
        ssize_t size = is_ready ? read(console, bytes, sizeof bytes) : 0;
        if (is_ready && size <= 0)
            return ENDED_BY_QEMU;
        if (!take(context, span_of(bytes, (size_t)size)))
            return ENDED_BY_READER;
    }
    return was_interrupted ? ENDED_BY_SIGNAL : ENDED_BY_TIME;
}

enum ending run_machine(const struct machine *machine, double time_limit, console_fn *take,
                        void *context)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    int console[2], other[2];
    if (pipe2(console, O_CLOEXEC) != 0 || pipe2(other, O_CLOEXEC) != 0)
        die("cannot make a pipe: %s", strerror(errno));
    fcntl(other[1], F_SETFD, 0); /* QEMU inherits it */
    text_list command = qemu_command(machine, other[1]);
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        signal(signals[i], note_interruption);
    pid_t qemu = spawn(command, console[1]);
    close(console[1]);
    close(other[1]);
    double deadline = time_limit > 0 ? seconds_now() + time_limit : 0;
    enum ending ending =
        read_console(first_to_speak(console[0], other[0], deadline), deadline, take, context);
    kill(qemu, SIGKILL);
    int status = 0;
    waitpid(qemu, &status, 0);
    return WIFEXITED(status) && WEXITSTATUS(status) == EXIT_NOT_RUN ? ENDED_UNSTARTED : ending;
}
