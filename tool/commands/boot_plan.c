#include "tool/commands/boot_plan.h"
#include "base/cmdline.h"
#include "boot/bootfs.h"
#include "boot/zbi.h"
#include "linker/elf.h"
#include "tool/boot/device_tree.h"
#include "tool/boot/zircon_image.h"
#include "tool/formats/zbi_writer.h"
#include "tool/image/unread.h"

static const char *arch_of_kernel(const struct image *image, const struct bootpkg_zbi_item *kernel)
{
    if (kernel->type == ZBI_TYPE_KERNEL_X64)
        return "x64";
    if (kernel->type == ZBI_TYPE_KERNEL_ARM64)
        return "arm64";
    die("%s: its kernel is a %s, and the boards are x64 and arm64", image->path,
        item_type_name(kernel->type));
}

static bool is_mostly_arm64(struct bootpkg_span files)
{
    struct bootpkg_bootfs bootfs;
    struct elf elf;
    size_t arm64 = 0, x64 = 0;
    if (bootpkg_bootfs_open(files, &bootfs, NULL) != BOOTPKG_OK)
        return false;
    for (struct bootpkg_bootfs_entry entry = {0};
         bootpkg_bootfs_check(&bootfs, entry.next, &entry, NULL) == BOOTPKG_OK;) {
        if (elf_open(entry.contents, &elf, NULL) != BOOTPKG_OK)
            continue;
        arm64 += elf.machine == ELF_ARM64;
        x64 += elf.machine == ELF_X64;
    }
    return arm64 > x64;
}

/* That of its kernel, or else of most of its ELF files. */
static const char *arch_of(const struct image *image)
{
    const struct bootpkg_zbi_item *kernel = kernel_item(image), *files = bootfs_item(image);
    if (kernel)
        return arch_of_kernel(image, kernel);
    return files && is_mostly_arm64(contents_or_die(image, files)) ? "arm64" : "x64";
}

static struct image *read_boot_image(const char *path)
{
    return require_boot_image(read_image(path, (struct bootpkg_options){0}));
}

static span_list one_piece(struct bootpkg_span bytes)
{
    span_list pieces = {0};
    APPEND(pieces, bytes);
    return pieces;
}

static struct image *read_and_warn(const char *path)
{
    struct image *image = read_boot_image(path);
    warn_of_bad_crcs(image);
    warn_of_passed_over(image);
    return image;
}

/* A file that is no sound image goes to the harness as it is, which says what is wrong with it. */
static void load_for_harness(struct boot_plan *plan, const char *path)
{
    struct input file = read_input(path, NULL);
    struct bootpkg_zbi unused;
    bool is_bootfs = load32(file.bytes, 0) == BOOTFS_MAGIC;
    if (is_bootfs || is_wrapper(file.bytes) ||
        bootpkg_zbi_open(file.bytes, &unused, NULL) == BOOTPKG_OK) {
        plan->image = read_and_warn(path);
        file.bytes = plan->image->bytes;
    }
    read_zbi_options(&plan->options, file.bytes);
    plan->machine.zbi = one_piece(file.bytes);
    if (is_bootfs) {
        struct zbi_writer zbi = {0};
        zbi_add_plain_bootfs(&zbi, (input_list){&file, 1});
        plan->machine.zbi = zbi_finish(&zbi);
    }
}

static void require_arch(const struct image *kernel, const char *arch)
{
    if (!same_text(arch_of(kernel), arch))
        die("%s: its kernel is not for %s", kernel->path, arch);
}

/* If the file's kernel item is the harness, that; otherwise nothing. */
static span_list harness_kernel_in(const char *path, struct bootpkg_span file, const char *arch)
{
    struct bootpkg_span kernel = harness_in(file);
    if (!kernel.size)
        return (span_list){0};
    require_arch(parse_image(path, file, (struct bootpkg_options){0}), arch);
    return one_piece(kernel);
}

static span_list kernel_file(const char *path, const char *arch)
{
    if (!path)
        path = harness_file(same_text(arch, "x64") ? "x64/bootpkg.bin" : "arm64/Image");
    struct bootpkg_span file = read_input(path, NULL).bytes;
    span_list kernel = harness_kernel_in(path, file, arch);
    return kernel.count ? kernel : one_piece(file);
}

static void add_manager(struct machine *machine, const struct image *kernel,
                        const struct image *image)
{
    const char *manager = harness_file(text_from("%s/manager.bin", machine->board.arch));
    machine->zbi = image_with_manager(kernel, image, read_input(manager, NULL).bytes);
    if (cmdline_value(bootpkg_text(machine->cmdline), TEXT(NO_USERBOOT_ROOT)).size)
        machine->cmdline = text_from("%s " NO_USERBOOT_ROOT, machine->cmdline);
}

static void load_zircon(struct boot_plan *plan, const char *zircon, const char *image_path,
                        bool wants_manager)
{
    struct machine *machine = &plan->machine;
    const struct image *kernel = read_and_warn(zircon);
    const struct image *image =
        is_same_file(zircon, image_path) ? kernel : read_and_warn(image_path);
    if (bootfs_item(kernel) && image != kernel)
        warn("%s: its BOOTFS is passed over, for that of %s", zircon, image_path);
    if (!machine->board.zircon[0])
        die_of_usage("the board %s cannot boot Zircon", machine->board.name);
    if (wants_manager)
        add_manager(machine, kernel, image);
    else
        machine->zbi = image_without_manager(kernel, image);
    machine->board.qemu = machine->board.zircon;
    if (same_text(machine->board.arch, "x64"))
        machine->cmdline = text_from("kernel.serial=legacy %s", machine->cmdline);
    require_arch(kernel, machine->board.arch);
    machine->is_zircon = !harness_in(kernel->bytes).size;
    plan->image = image;
    read_zbi_options(&plan->options, kernel->bytes);
    read_zbi_options(&plan->options, image->bytes);
}

void check_arch(const char *arch)
{
    if (!same_text(arch, "x64") && !same_text(arch, "arm64"))
        die_of_usage("--arch cannot be '%s': use x64 or arm64", arch);
}

/* Null if none is named. */
static const char *named_image(const struct arguments *arguments)
{
    const char *flagged = last_value(arguments, "image");
    if (flagged && arguments->operands.count)
        die_of_usage("name the image once: by itself, or with --image");
    return arguments->operands.count ? arguments->operands.items[0] : flagged;
}

/* All but what it is to load. */
static struct machine empty_machine(const struct arguments *arguments, const char *arch)
{
    const char *tree_path = last_value(arguments, "dtb"), *board = last_value(arguments, "board"),
               *memory = last_value(arguments, "memory");
    struct machine machine = {.cmdline = join_cmdline(flag_values(arguments, "cmdline")),
                              .gdb_port = last_value(arguments, "gdb")};
    if (tree_path) {
        if (same_text(arch, "x64"))
            die_of_usage("--dtb is for arm64");
        machine.device_tree = read_device_tree(tree_path);
        if (!board)
            board = board_for_tree(machine.device_tree);
        if (!board)
            warn("%s: it is for none of the boards, so the default one is tried; see --list-boards",
                 tree_path);
    }
    machine.board = find_board(arch, board);
    if (memory)
        machine.board.memory = memory;
    if (machine.gdb_port && !machine.gdb_port[0])
        machine.gdb_port = DEFAULT_GDB_PORT;
    return machine;
}

struct boot_plan plan_boot(const struct arguments *arguments)
{
    const char *image = named_image(arguments), *arch = last_value(arguments, "arch"),
               *zircon = last_value(arguments, "zircon"), *kernel = last_value(arguments, "kernel");
    if (!arch && !image && !zircon)
        die_of_usage("name an image, or for the demo, give --arch");
    if (zircon && !kernel)
        die_of_usage("--zircon needs --kernel, the boot shim that starts it");
    if (!arch)
        arch = arch_of(read_boot_image(zircon ? zircon : image));
    check_arch(arch);

    struct boot_plan plan = {.machine = empty_machine(arguments, arch)};
    struct machine *machine = &plan.machine;
    /* A boot shim finds its console by itself. */
    if (machine->device_tree.size && !kernel)
        require_audible_console(last_value(arguments, "dtb"), machine);
    bool wants_manager = !flag_value(arguments, "no-manager");
    if (!image)
        image = zircon && !wants_manager ? zircon : harness_file(text_from("%s/demo.zbi", arch));
    if (zircon)
        load_zircon(&plan, zircon, image, wants_manager);
    else
        load_for_harness(&plan, image);
    if (!kernel)
        machine->kernel = harness_kernel_in(image, machine->zbi.items[0], arch);
    if (!machine->kernel.count)
        machine->kernel = kernel_file(kernel, arch);
    return plan;
}
