/* The kernel knows nothing of packages: it hands the bootfs VMO to the manager. */
#include "qemu/kernel/object.h"

extern const uint8_t manager_start[], manager_end[];

static struct boot_message message;

static void add_cmdline(struct bootpkg_span text)
{
    if (text.size >= sizeof message.cmdline - message.cmdline_size)
        fail("the command line is over %zu bytes", sizeof message.cmdline);
    memcpy(message.cmdline + message.cmdline_size, text.data, text.size);
    message.cmdline_size += (uint32_t)text.size;
    message.cmdline[message.cmdline_size++] = ' ';
}

static bool start_manager(struct vmo *bootfs)
{
    const struct manager_header *header = (const struct manager_header *)manager_start;
    struct vmo *image = new_vmo(header->memory_size);
    manager = new_process(TEXT("manager"), MANAGER_HANDLES);
    if (!image || !manager)
        return false;
    memcpy(image->bytes, manager_start, (size_t)(manager_end - manager_start));
    uint64_t code = USER_BASE, data = USER_BASE + header->code_size;
    const struct handle handles[BOOT_HANDLE_COUNT] = {
        [BOOT_ROOT_VMAR] = {&manager->object, TYPE_VMAR, 0, 0},
        [BOOT_BOOTFS_VMO] = {&bootfs->object, TYPE_VMO, VMO_RIGHTS & ~ZX_RIGHT_WRITE, 0},
    };
    manager->object.references++;
    return map_vmo(manager, &code, image, 0, header->code_size, PAGE_EXECUTE) == ZX_OK &&
           map_vmo(manager, &data, image, header->code_size,
                   header->memory_size - header->code_size, PAGE_WRITE) == ZX_OK &&
           start_process(
               manager, USER_BASE + header->entry,
               new_mailbox(span_of(&message, sizeof message), handles, BOOT_HANDLE_COUNT)) == ZX_OK;
}

void kernel_main(struct bootpkg_span zbi, struct bootpkg_span loader_cmdline)
{
    print("kernel: bootpkg " BOOTPKG_VERSION " on " ARCH_NAME
          ", loaded at 0x%lx, with a counter of %lu kHz",
          (uintptr_t)image_start, arch_ticks_per_second() / 1000);
    map_physical((uintptr_t)zbi.data, zbi.size, 0);
    reserve_memory((uintptr_t)zbi.data, zbi.size);
    init_memory();
    struct vmo *bootfs = load_zbi(zbi, add_cmdline, &message.has_bad_crc);
    add_cmdline(loader_cmdline); /* last, so that it wins */
    if (!start_manager(bootfs))
        fail("too little memory to start the manager");
    run_next_process();
}
