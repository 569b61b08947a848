#include "manager/process/backtrace.h"
#include "manager/support/log.h"

enum {
    MAX_FRAMES = 24
};

/* What a frame pointer points to, on both architectures. */
struct frame {
    uint64_t callers_frame, return_address;
};

/* Where the function would return to if it has made no frame; 0 if it is seen to make one. */
static uint64_t return_address_at_entry(const struct stopped_thread *thread)
{
#ifdef __x86_64__
    const struct bootpkg_span endbr64 = TEXT("\xf3\x0f\x1e\xfa"), push_rbp = TEXT("\x55");
    const struct place *own = &thread->place;
    struct bootpkg_span code = elf_at(&own->elf, own->function.address);
    span_skip(&code, endbr64);
    if (own->function.name.size && span_starts_with(code, push_rbp))
        return 0;
    uint64_t address = 0;
    read_memory(thread->process, thread->registers.sp, &address, sizeof address);
    return address;
#else
    return thread->registers.return_address;
#endif
}

/*
 * A function that calls nothing may have no frame, and then its caller is in none. This is where it
 * would return to, or 0 if it seems to have a frame.
 */
static uint64_t frameless_return_address(const struct stopped_thread *thread,
                                         uint64_t first_return_address)
{
    const struct place *own = &thread->place;
    uint64_t address = return_address_at_entry(thread);
    /* With no name it is unknown whether that is left over from a call of its own. */
    if (!own->function.name.size && elf_is_code(&own->elf, thread->registers.pc - own->base))
        return 0;
    if (address == first_return_address)
        return 0;
    struct place caller;
    uint64_t call = address - 1;
    if (!find_place(thread->process, thread->layout, call, &caller))
        return 0;
    if (!elf_is_code(&caller.elf, call - caller.base))
        return 0;
    if (caller.base == own->base && caller.function.address == own->function.address)
        return 0;
    return address;
}

/* The byte before a return address is in the call, and so on the caller's line. */
static bool print_caller(const struct stopped_thread *thread, int number, uint64_t return_address)
{
    struct place place;
    if (!find_place(thread->process, thread->layout, return_address - 1, &place))
        return false;
    print("manager:   #%d %s", number, place.text);
    return true;
}

static void print_callers(const struct stopped_thread *thread)
{
    struct frame frame = {0};
    uint64_t at = thread->registers.frame_pointer;
    bool has_frame =
        at >= thread->registers.sp && read_memory(thread->process, at, &frame, sizeof frame);
    uint64_t frameless = frameless_return_address(thread, frame.return_address);
    int number = 1;
    if (frameless && print_caller(thread, number, frameless))
        number++;
    if (!has_frame)
        return;
    while (print_caller(thread, number, frame.return_address)) {
        if (frame.callers_frame <= at)
            return;
        at = frame.callers_frame;
        if (!read_memory(thread->process, at, &frame, sizeof frame))
            return;
        if (++number == MAX_FRAMES) {
            print("manager:   and more");
            return;
        }
    }
}

const char *print_backtrace(struct stopped_thread *thread)
{
    const char *where = "in no module";
    if (find_place(thread->process, thread->layout, thread->registers.pc, &thread->place))
        where = thread->place.text;
    print("manager:   #0 %s", where);
    print_callers(thread);
    return where;
}
