#include "tool/boot/machine.h"
#include "boot/zbi.h"
#include "tool/boot/child.h"
#include "tool/support/report.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define UEFI_FIRMWARE "/usr/share/ovmf/OVMF.fd"

/* A Multiboot header. Its magic number, flags and checksum add up to 0. */
enum {
    MULTIBOOT_MAGIC = 0x1badb002,
    MULTIBOOT_FLAGS_AT = 4,
    MULTIBOOT_CHECKSUM_AT = 8,
    MULTIBOOT_WANTS_SCREEN = 1 << 2
};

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
    const char *folder = temporary_folder();
    if (!folder)
        die("cannot make a temporary folder: %s", strerror(errno));
    const char *disk = text_from("%s/disk", folder);
    text_list command = {0};
    APPEND(command, harness_file("uefi-disk"));
    APPEND(command, disk);
    APPEND(command, memory_file(machine->kernel));
    APPEND(command, memory_file(machine->zbi));
    APPEND(command, machine->cmdline);
    int messages = memory_descriptor();
    struct buffer said = {0};
    waitpid(spawn(command, NULL, messages, messages), NULL, 0);
    pass_on_messages(messages, &said);
    int descriptor = open(disk, O_RDWR);
    unlink(disk);
    rmdir(folder);
    if (descriptor < 0)
        die("cannot make the UEFI disk, which takes GRUB, mtools and sfdisk%s", last_words(said));
    return descriptor_path(descriptor, disk);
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
span_list kernel_for_qemu(const struct machine *machine)
{
    struct bootpkg_span image = machine->kernel.items[0];
    uint32_t flags = load32(image, MULTIBOOT_FLAGS_AT);
    if (load32(image, 0) != MULTIBOOT_MAGIC || !(flags & MULTIBOOT_WANTS_SCREEN))
        return machine->kernel;
    struct buffer copy = {0};
    buffer_add32(&copy, MULTIBOOT_MAGIC);
    buffer_add32(&copy, flags - MULTIBOOT_WANTS_SCREEN);
    buffer_add32(&copy, load32(image, MULTIBOOT_CHECKSUM_AT) + MULTIBOOT_WANTS_SCREEN);
    buffer_add(&copy, span_after(image, copy.size));
    return (span_list){NEW(struct bootpkg_span, copy.data, copy.size), 1};
}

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

text_list qemu_command(const struct machine *machine, const struct wiring *wiring)
{
    text_list command = {0};
    add_board(&command, &machine->board);
    add_ports(&command, machine, wiring->other_console);
    if (same_text(machine->board.loader, "uefi")) {
        add_words(&command, text_from("-bios " UEFI_FIRMWARE " -drive file=%s,format=raw,if=virtio",
                                      uefi_disk(machine)));
    } else {
        if (machine->zbi.items[0].size)
            add_words(&command, text_from("-initrd %s", memory_file(machine->zbi)));
        APPEND(command, "-kernel");
        APPEND(command, wiring->kernel_path);
        APPEND(command, "-append");
        APPEND(command, machine->cmdline);
    }
    struct bootpkg_span tree = machine->device_tree;
    if (tree.size)
        add_words(&command, text_from("-dtb %s", memory_file((span_list){&tree, 1})));
    if (machine->gdb_port)
        add_words(&command, text_from("-S -gdb tcp:127.0.0.1:%s", machine->gdb_port));
    else if (!machine->is_zircon)
        add_words(&command, text_from("-chardev socket,id=debugger,fd=%d -gdb chardev:debugger",
                                      wiring->debugger));
    return command;
}
