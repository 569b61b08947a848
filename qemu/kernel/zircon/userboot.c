/* Starts the manager as today's userboot starts a first process that has no interpreter. */
#include "interface/userboot.h"
#include "base/cmdline.h"
#include "base/fidl.h"
#include "boot/bootfs.h"
#include "linker/elf.h"
#include "qemu/kernel/zircon/object.h"
#include <bootpkg/zbi.h>

extern const uint8_t manager_start[], manager_end[], vdso_start[], vdso_end[];

struct moved_files {
    uint32_t count;
    uint32_t offsets[ZX_CHANNEL_MAX_MSG_HANDLES];
    struct handle vmos[ZX_CHANNEL_MAX_MSG_HANDLES];
};

static void require(bool had_memory)
{
    if (!had_memory)
        fail("too little memory to start the manager");
}

static struct handle executable_vmo(struct bootpkg_span bytes)
{
    struct handle vmo = new_handle(new_vmo(bytes.size, bytes));
    require(vmo.object);
    vmo.rights = (vmo.rights | ZX_RIGHT_EXECUTE) & ~ZX_RIGHT_WRITE;
    return vmo;
}

static unsigned page_flags_of(const struct elf_segment *segment)
{
    if (segment->flags & SEGMENT_WRITE)
        return PAGE_WRITE;
    return segment->flags & SEGMENT_EXECUTE ? PAGE_EXECUTE : 0;
}

static struct part *load(const struct part *root, struct bootpkg_span file, uint64_t *entry)
{
    struct elf elf;
    struct elf_segment segment;
    struct part *vmar = NULL;
    require(elf_open(file, &elf, NULL) == BOOTPKG_OK);
    require(new_vmar(root, 0, elf_memory_size(&elf), &vmar) == ZX_OK);
    for (size_t i = 0; elf_segment(&elf, i, &segment); i++) {
        if (segment.type != SEGMENT_LOAD)
            continue;
        uint64_t lead = segment.address % PAGE_BYTES, size = lead + segment.memory_size;
        uint64_t address = vmar->range.start + segment.address - lead;
        struct vmo *vmo = new_vmo(size, NO_SPAN);
        require(vmo);
        memcpy(vmo->bytes + lead, segment.contents.data, segment.contents.size);
        require(map_vmo(vmar, &address, vmo, 0, size, page_flags_of(&segment)) == ZX_OK);
        drop_object(vmo);
    }
    *entry = vmar->range.start + elf.entry;
    return vmar;
}

/* The file's pages read as zeros afterwards, under each of its names. */
static void move_file(const struct vmo *image, struct bootpkg_span folder, struct bootpkg_span name,
                      struct moved_files *moved)
{
    struct bootpkg_bootfs bootfs;
    struct bootpkg_bootfs_entry entry = {0};
    if (bootpkg_bootfs_open(span_of(image->bytes, image->stream_size), &bootfs, NULL) != BOOTPKG_OK)
        return;
    do {
        if (bootpkg_bootfs_check(&bootfs, entry.next, &entry, NULL) != BOOTPKG_OK)
            return;
    } while (!span_skip(&entry.name, folder) || !span_equal(entry.name, name));
    for (size_t i = 0; i < moved->count; i++)
        if (moved->offsets[i] == entry.offset)
            return;
    if (!entry.contents.size || moved->count == COUNT_OF(moved->vmos))
        return;
    print("kernel: moved %.*s%.*s out of the BOOTFS, as userboot would", SPAN(folder), SPAN(name));
    moved->offsets[moved->count] = entry.offset;
    moved->vmos[moved->count++] = executable_vmo(entry.contents);
    memset(image->bytes + entry.offset, 0, round_up(entry.contents.size, PAGE_BYTES));
}

/* The image's own first program is not run, but it and its libraries go as if it had been. */
static void move_with_libraries(const struct vmo *image, struct bootpkg_span program,
                                struct moved_files *moved)
{
    move_file(image, TEXT(""), program, moved);
    for (size_t i = 0; i < moved->count; i++) {
        const struct vmo *file = (const struct vmo *)moved->vmos[i].object;
        struct elf elf;
        if (elf_open(span_of(file->bytes, file->stream_size), &elf, NULL) != BOOTPKG_OK)
            continue;
        move_file(image, TEXT("lib/"), elf.interpreter, moved);
        for (struct bootpkg_span cursor = elf.dynamic, name; elf_next_needed(&elf, &cursor, &name);)
            move_file(image, TEXT("lib/"), name, moved);
    }
}

static struct bootpkg_span next_program_name(const struct vmo *zbi_vmo)
{
    struct bootpkg_span words = TEXT("bin/component_manager");
    struct bootpkg_zbi zbi;
    require(bootpkg_zbi_open(span_of(zbi_vmo->bytes, zbi_vmo->stream_size), &zbi, NULL) ==
            BOOTPKG_OK);
    for (struct bootpkg_zbi_item item; bootpkg_zbi_next(&zbi, &item);) {
        if (item.type != BOOTPKG_ZBI_CMDLINE)
            continue;
        struct bootpkg_span value = cmdline_value(item.payload, TEXT("userboot.next="));
        if (value.data)
            words = value;
    }
    return span_split(&words, '+');
}

/* Returns the server end of fuchsia.boot.Userboot. */
static struct handle post_bootfs(struct vmo *bootfs, struct bootpkg_span program)
{
    static struct moved_files moved;
    uint8_t bytes[2 * FIDL_HEADER_SIZE + sizeof(uint64_t) * COUNT_OF(moved.vmos)];
    struct handle ends[2], vmo = new_handle(bootfs);
    move_with_libraries(bootfs, program, &moved);
    new_pair(ZX_OBJ_TYPE_CHANNEL, ends);

    struct bootpkg_fidl_writer out = {bytes, 0};
    bootpkg_fidl_put_header(&out, 0, 0, USERBOOT_POST_BOOTFS_VMO);
    bootpkg_fidl_put(&out, FIDL_HANDLE_PRESENT);
    require(ends[0].object &&
            send_message(ends[0].object, span_of(bytes, out.size), &vmo, 1) == ZX_OK);

    out.size = 0;
    bootpkg_fidl_put_header(&out, 0, 0, USERBOOT_POST_BOOTFS_FILES);
    bootpkg_fidl_put_count(&out, moved.count);
    for (size_t i = 0; i < moved.count; i++)
        bootpkg_fidl_put(&out, moved.offsets[i] | (uint64_t)FIDL_HANDLE_PRESENT << 32);
    require(!moved.count || send_message(ends[0].object, span_of(bytes, out.size), moved.vmos,
                                         moved.count) == ZX_OK);
    drop_object(ends[0].object);
    return ends[1];
}

static void send(struct handle channel, struct bootpkg_span bytes, const struct handle *handles,
                 uint32_t count)
{
    for (size_t i = 0; i < count; i++)
        require(hold_object(handles[i].object));
    require(channel.object && send_message(channel.object, bytes, handles, count) == ZX_OK);
}

void start_manager(struct vmo *zbi, struct vmo *bootfs)
{
    struct bootpkg_span vdso = span_of(vdso_start, (size_t)(vdso_end - vdso_start));
    struct job *job = new_job(NULL);
    manager = new_process(job, TEXT("manager"));
    struct part *root = new_root_vmar(manager), *thread = new_part(ZX_OBJ_TYPE_THREAD, manager);
    struct vmo *stack = new_vmo(ZIRCON_DEFAULT_STACK_SIZE, NO_SPAN);
    uint64_t entry, unused, stack_base = 0;
    require(root && stack &&
            map_vmo(root, &stack_base, stack, 0, vmo_size(stack), PAGE_WRITE) == ZX_OK);
    struct part *image =
        load(root, span_of(manager_start, (size_t)(manager_end - manager_start)), &entry);
    uint64_t vdso_base = load(root, vdso, &unused)->range.start;

    struct handle ends[2], log = new_handle(new_object(ZX_OBJ_TYPE_LOG, sizeof *log.object, NULL));
    const struct handle early[] = {log, new_handle(manager), new_handle(root), new_handle(image),
                                   new_handle(thread)};
    new_pair(ZX_OBJ_TYPE_CHANNEL, ends);
    send(ends[0], NO_SPAN, early, COUNT_OF(early));

    static struct processargs_writer args;
    static const uint32_t ids[] = {PA_PROC_SELF,   PA_VMAR_ROOT,       PA_THREAD_SELF,
                                   PA_JOB_DEFAULT, PA_VMO_BOOTDATA,    PA_ALL_STDIO,
                                   PA_VMO_VDSO,    PA_SYSTEM_RESOURCE, PA_USER0};
    const struct handle handles[COUNT_OF(ids)] = {
        new_handle(manager),
        new_handle(root),
        new_handle(thread),
        new_handle(job),
        new_handle(zbi),
        log,
        executable_vmo(vdso),
        new_handle(new_object(ZX_OBJ_TYPE_RESOURCE, sizeof *log.object, NULL)),
        post_bootfs(bootfs, next_program_name(zbi))};
    processargs_begin(&args);
    processargs_add_string(&args, PROCESSARGS_ARGS, NO_SPAN, TEXT("bin/bootpkg-manager"));
    for (size_t i = 0; i < COUNT_OF(ids); i++)
        processargs_add_handle(&args, ids[i], 0);
    send(ends[0], processargs_finish(&args), handles, COUNT_OF(handles));
    drop_object(ends[0].object);
    start_process(manager, entry, initial_stack_pointer(stack_base + vmo_size(stack)), ends[1],
                  vdso_base);
}
