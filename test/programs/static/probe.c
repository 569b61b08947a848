/*
 * Makes each call that the harness offers, and prints what came of it. Zircon must print the same.
 * It runs as a first process, under bootpkg.exec.
 */
#include "interface/exception.h"
#include "linker/symbols.h"
#include "manager/process/map.h"
#include "manager/start/inheritance.h"
#include "manager/support/log.h"

#pragma weak zx_vmo_get_stream_size

#define SHOW(what, value) print("probe: %s = %d", what, (int)(value))
#define SHOW_HEX(what, value) print("probe: %s = 0x%lx", what, (uint64_t)(value))
#define READ_ONLY_CHILD (ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE | ZX_VMO_CHILD_NO_WRITE)
#define READ_WRITE (ZX_VM_PERM_READ | ZX_VM_PERM_WRITE)

/* Rights that today's Zircon has added to its defaults are left out. */
enum {
    RIGHTS_OF_2021 = 0xfffff
};

static struct inheritance inheritance;
static const struct userboot *const given = &inheritance.given;

static zx_info_handle_basic_t facts_of(zx_handle_t handle)
{
    zx_info_handle_basic_t facts = {0};
    zx_object_get_info(handle, ZX_INFO_HANDLE_BASIC, &facts, sizeof facts, NULL, NULL);
    return facts;
}

static void show_handle(const char *what, zx_handle_t handle)
{
    print("probe: %s = type %u, rights 0x%x", what, facts_of(handle).type,
          facts_of(handle).rights & RIGHTS_OF_2021);
}

static zx_signals_t signals_of(zx_handle_t handle)
{
    zx_signals_t pending = 0;
    zx_object_wait_one(handle, 0, 0, &pending);
    return pending;
}

static zx_handle_t new_vmo(uint64_t size)
{
    zx_handle_t vmo = 0;
    zx_vmo_create(size, 0, &vmo);
    return vmo;
}

static uint8_t byte_at(zx_handle_t vmo, uint64_t offset)
{
    uint8_t byte = 0xee;
    zx_vmo_read(vmo, &byte, offset, 1);
    return byte;
}

static void probe_handles(void)
{
    zx_handle_t vmo = new_vmo(1), weak, other;
    show_handle("the bootfs VMO", given->bootfs);
    show_handle("the root VMAR", given->vmar);
    show_handle("the process", given->process);
    show_handle("the vDSO", given->vdso);
    show_handle("the right to execute", inheritance.vmex);
    SHOW("duplicate with a right that it lacks", zx_handle_duplicate(vmo, ZX_RIGHT_EXECUTE, &weak));
    SHOW("duplicate with fewer", zx_handle_duplicate(vmo, ZX_RIGHT_MAP, &weak));
    SHOW("duplicate without DUPLICATE", zx_handle_duplicate(weak, ZX_RIGHT_SAME_RIGHTS, &other));
    SHOW("replace with more rights", zx_handle_replace(weak, ZX_RIGHT_READ, &other));
    SHOW("close what that consumed", zx_handle_close(weak));
    SHOW("close no handle", zx_handle_close(0));
    SHOW("a VMO as a VMAR", zx_vmar_unmap(vmo, PAGE_BYTES, PAGE_BYTES));
    SHOW("an unknown topic", zx_object_get_info(vmo, 999, &other, sizeof other, NULL, NULL));
    SHOW("a short buffer", zx_object_get_info(vmo, ZX_INFO_HANDLE_BASIC, &other, 4, NULL, NULL));
    SHOW("make it executable", zx_vmo_replace_as_executable(vmo, inheritance.vmex, &vmo));
    show_handle("an executable VMO", vmo);
    SHOW("a log", zx_debuglog_create(0, 0, &other));
    show_handle("its handle", other);
}

static void probe_vmos(void)
{
    zx_handle_t vmo = new_vmo(5000), child, copy;
    uint64_t size = 0;
    char byte;
    SHOW("its size", zx_vmo_get_size(vmo, &size) == ZX_OK ? size : 0);
    SHOW("there is a stream size",
         zx_vmo_get_stream_size && zx_vmo_get_stream_size(vmo, &size) == ZX_OK && size == 5000);
    SHOW("write", zx_vmo_write(vmo, "x", PAGE_BYTES, 1));
    SHOW("read past the end", zx_vmo_read(vmo, &byte, 8192, 1));
    SHOW("read at an offset that wraps", zx_vmo_read(vmo, &byte, UINT64_MAX, 2));
    SHOW("the largest size", zx_vmo_create(UINT64_MAX, 0, &copy));
    SHOW("a child off a page boundary", zx_vmo_create_child(vmo, READ_ONLY_CHILD, 1, 1, &child));
    SHOW("a read-only child", zx_vmo_create_child(vmo, READ_ONLY_CHILD, PAGE_BYTES, 1, &child));
    show_handle("that child", child);
    SHOW("write to it", zx_vmo_write(child, "y", 0, 1));
    zx_vmo_write(vmo, "z", PAGE_BYTES, 1);
    SHOW("its byte after a write to its parent", byte_at(child, 0));
    SHOW("a longer snapshot", zx_vmo_create_child(child, ZX_VMO_CHILD_SNAPSHOT, 0, 9000, &copy));
    show_handle("that snapshot", copy);
    SHOW("its byte past its parent", byte_at(copy, 8999));
    zx_handle_close(vmo);
    SHOW("the child's byte with its parent closed", byte_at(child, 0));
}

static void probe_mappings(void)
{
    const zx_vm_option_t can = ZX_VM_CAN_MAP_SPECIFIC | ZX_VM_CAN_MAP_READ | ZX_VM_CAN_MAP_WRITE;
    zx_handle_t vmo = new_vmo(3 * PAGE_BYTES), vmar;
    zx_vaddr_t base, address = 0;
    struct zx_info_vmar info = {0};
    SHOW("a VMAR", zx_vmar_allocate(given->vmar, can, 0, 8 * PAGE_BYTES, &vmar, &base));
    show_handle("that VMAR", vmar);
    zx_object_get_info(vmar, ZX_INFO_VMAR, &info, sizeof info, NULL, NULL);
    SHOW("its span", info.base == base ? info.size : 0);
    SHOW("map at an offset", zx_vmar_map(vmar, READ_WRITE | ZX_VM_SPECIFIC, PAGE_BYTES, vmo, 0,
                                         3 * PAGE_BYTES, &address));
    SHOW("where that is", address - base);
    *(volatile uint8_t *)(base + 3 * PAGE_BYTES) = 7;
    SHOW("a store, read from the VMO", byte_at(vmo, 2 * PAGE_BYTES));
    SHOW("map over it",
         zx_vmar_map(vmar, READ_WRITE | ZX_VM_SPECIFIC, PAGE_BYTES, vmo, 0, 1, &address));
    SHOW("map past the VMAR",
         zx_vmar_map(vmar, READ_WRITE | ZX_VM_SPECIFIC, 7 * PAGE_BYTES, vmo, 0, 8192, &address));
    SHOW("map past the VMO", zx_vmar_map(given->vmar, READ_WRITE, 0, vmo, 0, 20000, &address));
    SHOW("map nothing", zx_vmar_map(vmar, READ_WRITE, 0, vmo, 0, 0, &address));
    SHOW("map off a page boundary", zx_vmar_map(vmar, READ_WRITE, 0, vmo, 1, 1, &address));
    SHOW("map code without the right",
         zx_vmar_map(given->vmar, ZX_VM_PERM_READ | ZX_VM_PERM_EXECUTE, 0, vmo, 0, 1, &address));
    SHOW("unmap an odd length", zx_vmar_unmap(vmar, base + 2 * PAGE_BYTES, 1));
    SHOW("a load from what is left", *(volatile uint8_t *)(base + 3 * PAGE_BYTES));
    SHOW("unmap off a page boundary", zx_vmar_unmap(vmar, base + 1, PAGE_BYTES));
    SHOW("unmap part of a VMAR", zx_vmar_unmap(given->vmar, base, PAGE_BYTES));
    SHOW("destroy it", zx_vmar_destroy(vmar));
    SHOW("map into it then", zx_vmar_map(vmar, READ_WRITE, 0, vmo, 0, 1, &address));
}

static void probe_channels(void)
{
    zx_handle_t a, b, vmo = new_vmo(1), moved;
    uint32_t size = 0, count = 0;
    char bytes[4];
    zx_channel_create(0, &a, &b);
    show_handle("a channel", a);
    SHOW_HEX("its signals", signals_of(b));
    SHOW("read nothing", zx_channel_read(b, 0, bytes, NULL, 4, 0, NULL, NULL));
    SHOW("send a handle", zx_channel_write(a, 0, "abc", 3, &vmo, 1));
    SHOW_HEX("the signals then", signals_of(b));
    SHOW("send it again", zx_channel_write(a, 0, "abc", 3, &vmo, 1));
    SHOW("send too much", zx_channel_write(a, 0, "abc", 65537, NULL, 0));
    SHOW("send a channel itself", zx_channel_write(a, 0, "abc", 3, &a, 1));
    SHOW_HEX("the signals with its peer closed", signals_of(b));
    SHOW("read into too little", zx_channel_read(b, 0, bytes, &moved, 2, 1, &size, &count));
    SHOW("the size and count", size * 10 + count);
    SHOW("read it", zx_channel_read(b, 0, bytes, &moved, 4, 1, NULL, NULL));
    SHOW("read on", zx_channel_read(b, 0, bytes, NULL, 4, 0, NULL, NULL));
    SHOW("write to no peer", zx_channel_write(b, 0, "abc", 3, &moved, 1));
    SHOW("close the handle sent", zx_handle_close(moved));
    zx_channel_create(0, &a, &moved);
    SHOW("send a channel its own peer", zx_channel_write(a, 0, "", 0, &moved, 1));

    /* Each holds the one before, and closing the last must not overflow the kernel's stack. */
    for (int i = 0; i < 5000; i++) {
        zx_channel_create(0, &a, &moved);
        zx_channel_write(a, 0, "", 0, &b, 1);
        zx_handle_close(a);
        b = moved;
    }
    SHOW("close a chain of 5000", zx_handle_close(b));
}

static void probe_sockets(void)
{
    zx_handle_t a, b;
    char bytes[8];
    size_t size = 0;
    zx_socket_create(0, &a, &b);
    show_handle("a socket", a);
    SHOW("read an empty socket", zx_socket_read(b, 0, bytes, 8, &size));
    zx_socket_write(a, 0, "abc", 3, NULL);
    zx_socket_write(a, 0, "de", 2, NULL);
    SHOW_HEX("a socket's signals", signals_of(b));
    zx_socket_read(b, 0, bytes, 4, &size);
    print("probe: the first bytes = %.*s", SPAN(span_of(bytes, size)));
    zx_handle_close(a);
    zx_socket_read(b, 0, bytes, 8, &size);
    print("probe: the rest = %.*s", SPAN(span_of(bytes, size)));
    SHOW("read past its end", zx_socket_read(b, 0, bytes, 8, &size));
    SHOW("write to no socket", zx_socket_write(b, 0, "a", 1, NULL));
    SHOW_HEX("a closed socket's signals", signals_of(b));
}

static void probe_waiting(void)
{
    static struct wait_item items[ZX_WAIT_MANY_MAX_ITEMS + 1];
    struct zx_port_packet packet = {0};
    zx_handle_t a, b, port;
    zx_channel_create(0, &a, &b);
    for (size_t i = 0; i < COUNT_OF(items); i++)
        items[i] = (struct wait_item){b, ZX_CHANNEL_READABLE, 0};
    zx_time_t deadline = zx_clock_get_monotonic() + 2000000;
    SHOW("wait on 64", zx_object_wait_many(items, 64, deadline));
    SHOW("the deadline has passed", zx_clock_get_monotonic() >= deadline);
    SHOW("wait on 65", zx_object_wait_many(items, 65, 0));

    zx_port_create(0, &port);
    show_handle("a port", port);
    SHOW("wait on a port as an object", zx_object_wait_one(port, 1, 0, NULL));
    zx_object_wait_async(b, port, 1, ZX_CHANNEL_READABLE, 0);
    zx_object_wait_async(b, port, 2, ZX_CHANNEL_READABLE, 0);
    SHOW("no packet yet", zx_port_wait(port, 0, &packet));
    zx_channel_write(a, 0, "", 0, NULL, 0);
    zx_channel_read(b, 0, NULL, NULL, 0, 0, NULL, NULL);
    SHOW("cancel a queued packet", zx_port_cancel(port, b, 1));
    SHOW("cancel it again", zx_port_cancel(port, b, 1));
    SHOW("a packet outlives its signal", zx_port_wait(port, 0, &packet));
    print("probe: that packet = key %lu, type %u, trigger 0x%x, observed 0x%x, count %lu",
          packet.key, packet.type, packet.trigger, packet.observed, packet.count);
    zx_object_wait_async(b, port, 3, ZX_CHANNEL_PEER_CLOSED, 0);
    zx_handle_close(b);
    zx_handle_close(a);
    SHOW("closing a handle ends its wait", zx_port_wait(port, 0, &packet));
}

/* A process that has nothing but the vDSO and a stack, and starts at a call of it or at 0. */
static zx_handle_t start_child(zx_handle_t job, const struct elf *vdso, const char *call)
{
    struct module module = {.elf = *vdso};
    struct elf_symbol symbol;
    zx_handle_t process = 0, vmar = 0, thread = 0, unused;
    zx_vaddr_t stack = 0;
    zx_process_create(job, "child", 5, 0, &process, &vmar);
    zx_thread_create(process, "child", 5, 0, &thread);
    if (map_module(vmar, given->vdso, 0, &module, &unused, NULL) != BOOTPKG_OK ||
        map_stack(vmar, PAGE_BYTES, &unused, &stack, NULL) != BOOTPKG_OK)
        return 0;
    zx_vaddr_t entry =
        elf_find_symbol(vdso, bootpkg_text(call), &symbol) ? module.base + symbol.value : stack;
    stack = initial_stack_pointer(stack + PAGE_BYTES - 64);
    SHOW("start a process", zx_process_start(process, thread, entry, stack, 0, 8));
    SHOW("start it again", zx_process_start(process, thread, entry, stack, 0, 8));
    return process;
}

static void show_end(const char *what, zx_handle_t process)
{
    struct zx_info_process info = {.exit_code = 1};
    zx_object_wait_one(process, ZX_PROCESS_TERMINATED, ZX_TIME_INFINITE, NULL);
    if (zx_object_get_info(process, ZX_INFO_PROCESS, &info, sizeof info, NULL, NULL) != ZX_OK)
        zx_object_get_info(process, ZX_INFO_PROCESS_2021, &info, sizeof info, NULL, NULL);
    SHOW(what, info.exit_code);
}

static zx_handle_t show_exception(zx_handle_t channel)
{
    struct message message = {0};
    struct zx_exception_report report = {0};
    struct zx_general_registers registers = {0};
    zx_handle_t thread = 0, process = 0;
    uint64_t word = 1;
    size_t size = 0;
    zx_object_wait_one(channel, ZX_CHANNEL_READABLE, ZX_TIME_INFINITE, NULL);
    read_message(channel, &message);
    SHOW("an exception's bytes", message.bytes.size);
    show_handle("an exception", message.handles[0]);
    zx_exception_get_thread(message.handles[0], &thread);
    zx_exception_get_process(message.handles[0], &process);
    zx_object_get_info(thread, ZX_INFO_THREAD_EXCEPTION_REPORT_V1, &report, sizeof report, NULL,
                       NULL);
    zx_thread_read_state(thread, ZX_THREAD_STATE_GENERAL_REGS, &registers, sizeof registers);
    print("probe: its report = %s, at the pc: %d", exception_name(&report),
          report.address == registers.pc);
    SHOW("read its stack", zx_process_read_memory(process, registers.sp, &word, 8, &size));
    SHOW("what was read", size + word);
    SHOW("read no mapping", zx_process_read_memory(process, 8, &word, 8, &size));
    return message.handles[0];
}

static void probe_tasks(const struct elf *vdso)
{
    struct zx_info_process info;
    zx_handle_t job, channel, other;
    SHOW("today's topic for a process",
         zx_object_get_info(given->process, ZX_INFO_PROCESS, &info, sizeof info, NULL, NULL));
    SHOW("2021's topic for a process",
         zx_object_get_info(given->process, ZX_INFO_PROCESS_2021, &info, sizeof info, NULL, NULL));
    zx_job_create(given->job, 0, &job);
    show_handle("a job", job);
    SHOW("an exception channel", zx_task_create_exception_channel(job, 0, &channel));
    show_handle("that channel", channel);
    SHOW("a second one", zx_task_create_exception_channel(job, 0, &other));
    show_end("an exit", start_child(job, vdso, "zx_process_exit"));

    zx_handle_t process = start_child(job, vdso, "zx_cprng_draw");
    struct message message;
    zx_object_wait_one(channel, ZX_CHANNEL_READABLE, ZX_TIME_INFINITE, NULL);
    read_message(channel, &message);
    SHOW("kill a process that gave the vDSO a bad pointer", zx_task_kill(process));
    show_end("that process", process);

    process = start_child(job, vdso, "");
    zx_handle_close(show_exception(channel));
    show_end("an exception that nobody handles", process);
    process = start_child(job, vdso, "");
    zx_object_wait_one(channel, ZX_CHANNEL_READABLE, ZX_TIME_INFINITE, NULL);
    SHOW("kill the job", zx_task_kill(job));
    show_end("a process in that job", process);
}

int static_pie_main(zx_handle_t bootstrap, const struct elf *vdso)
{
    if (receive_inheritance(bootstrap, &inheritance, NULL) != BOOTPKG_OK)
        return 1;
    probe_handles();
    probe_vmos();
    probe_mappings();
    probe_channels();
    probe_sockets();
    probe_waiting();
    probe_tasks(vdso);
    return 0;
}
