#include "manager/process/crash.h"
#include "interface/exception.h"
#include "manager/process/place.h"
#include "manager/support/log.h"

enum {
    MAX_FRAMES = 24
};

struct crash {
    zx_handle_t process;
    const struct layout *layout;
    struct zx_exception_report report;
    struct zx_general_registers registers;
    struct place place; /* of the pc */
};

/* What a frame pointer points to, on both architectures. */
struct frame {
    uint64_t callers_frame, return_address;
};

/* Where the function would return to if it has made no frame; 0 if it is seen to make one. */
static uint64_t return_address_at_entry(const struct crash *crash)
{
#ifdef __x86_64__
    const struct bootpkg_span endbr64 = TEXT("\xf3\x0f\x1e\xfa"), push_rbp = TEXT("\x55");
    const struct place *own = &crash->place;
    struct bootpkg_span code = elf_at(&own->elf, own->function.address);
    span_skip(&code, endbr64);
    if (own->function.name.size && span_starts_with(code, push_rbp))
        return 0;
    uint64_t address = 0;
    read_memory(crash->process, crash->registers.sp, &address, sizeof address);
    return address;
#else
    return crash->registers.return_address;
#endif
}

/*
 * A function that calls nothing may have no frame, and then its caller is in none. This is where it
 * would return to, or 0 if it seems to have a frame.
 */
static uint64_t frameless_return_address(const struct crash *crash, uint64_t first_return_address)
{
    const struct place *own = &crash->place;
    uint64_t address = return_address_at_entry(crash);
    /* With no name it is unknown whether that is left over from a call of its own. */
    if (!own->function.name.size && elf_is_code(&own->elf, crash->registers.pc - own->base))
        return 0;
    if (address == first_return_address)
        return 0;
    struct place caller;
    uint64_t call = address - 1;
    if (!find_place(crash->process, crash->layout, call, &caller))
        return 0;
    if (!elf_is_code(&caller.elf, call - caller.base))
        return 0;
    if (caller.base == own->base && caller.function.address == own->function.address)
        return 0;
    return address;
}

/* The byte before a return address is in the call, and so on the caller's line. */
static bool print_caller(const struct crash *crash, int number, uint64_t return_address)
{
    struct place place;
    if (!find_place(crash->process, crash->layout, return_address - 1, &place))
        return false;
    print("manager:   #%d %s", number, place.text);
    return true;
}

static void print_callers(const struct crash *crash)
{
    struct frame frame = {0};
    uint64_t at = crash->registers.frame_pointer;
    bool has_frame =
        at >= crash->registers.sp && read_memory(crash->process, at, &frame, sizeof frame);
    uint64_t frameless = frameless_return_address(crash, frame.return_address);
    int number = 1;
    if (frameless && print_caller(crash, number, frameless))
        number++;
    if (!has_frame)
        return;
    while (print_caller(crash, number, frame.return_address)) {
        if (frame.callers_frame <= at)
            return;
        at = frame.callers_frame;
        if (!read_memory(crash->process, at, &frame, sizeof frame))
            return;
        if (++number == MAX_FRAMES) {
            print("manager:   and more");
            return;
        }
    }
}

/* It has pushed below the stack's end, or has moved sp there and then used its frame. */
static bool is_stack_overflow(const struct crash *crash)
{
    uint64_t sp = crash->registers.sp, address = crash->report.address;
    if (crash->report.type != ZX_EXCP_FATAL_PAGE_FAULT)
        return false;
    if (address == crash->registers.pc || address < PAGE_BYTES)
        return false;
    if (address < sp)
        return sp - address <= PAGE_BYTES;
    uint8_t byte;
    return !read_memory(crash->process, sp, &byte, sizeof byte);
}

/* That runtime traps into the harness kernel by itself, where others call the vDSO. */
static bool is_in_runtime_0_1(const struct crash *crash)
{
    if (crash->layout->kind != PROGRAM_LINKED || crash->report.type == ZX_EXCP_FATAL_PAGE_FAULT)
        return false;
    if (calls_hooks(&crash->place.elf))
        return false;
    return span_starts_with(bootpkg_text(crash->place.text), TEXT("lib/libruntime.so+"));
}

static void describe(const struct crash *crash, const char *where, struct bootpkg_error *cause)
{
    const char *what = is_stack_overflow(crash) ? "stack overflow" : exception_name(&crash->report);
    char address[32] = "";
    if (crash->report.type == ZX_EXCP_FATAL_PAGE_FAULT)
        bootpkg_format(address, sizeof address, ", address 0x%lx", crash->report.address);
    const char *hint = "";
    if (is_in_runtime_0_1(crash))
        hint = "; the libruntime.so of release 0.1 runs only on the harness";
    bootpkg_error_set(cause, "%s at pc 0x%lx (%s)%s%s", what, crash->registers.pc, where, address,
                      hint);
}

void report_crash(zx_handle_t exception, const struct layout *layout, struct bootpkg_error *cause)
{
    struct crash crash = {.layout = layout};
    zx_handle_t thread = 0;
    zx_exception_get_process(exception, &crash.process);
    zx_exception_get_thread(exception, &thread);
    get_object_info(thread, ZX_INFO_THREAD_EXCEPTION_REPORT_V1, &crash.report, sizeof crash.report);
    zx_thread_read_state(thread, ZX_THREAD_STATE_GENERAL_REGS, &crash.registers,
                         sizeof crash.registers);
    const char *where = "in no module";
    if (find_place(crash.process, layout, crash.registers.pc, &crash.place))
        where = crash.place.text;
    print("manager:   #0 %s", where);
    print_callers(&crash);
    describe(&crash, where, cause);
    close_handle(&thread);
    close_handle(&crash.process);
}
