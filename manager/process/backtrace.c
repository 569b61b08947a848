#include "manager/process/backtrace.h"
#include "linker/calls.h"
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

/* Innermost first, and 0 follows the last. Returns how many there are. */
static size_t find_return_addresses(const struct stopped_thread *thread,
                                    uint64_t addresses[MAX_FRAMES + 1])
{
    struct frame frame = {0};
    uint64_t at = thread->registers.frame_pointer;
    bool has_frame =
        at >= thread->registers.sp && read_memory(thread->process, at, &frame, sizeof frame);
    addresses[0] = frameless_return_address(thread, frame.return_address);
    size_t count = addresses[0] ? 1 : 0;
    while (has_frame && count < MAX_FRAMES) {
        addresses[count++] = frame.return_address;
        bool goes_up = frame.callers_frame > at;
        at = frame.callers_frame;
        has_frame = goes_up && read_memory(thread->process, at, &frame, sizeof frame);
    }
    addresses[count] = 0;
    return count;
}

/* The byte before a return address is in the call, and so on the caller's line. */
static bool find_caller(const struct stopped_thread *thread, uint64_t return_address,
                        struct place *caller)
{
    return return_address &&
           find_place(thread->process, thread->layout, return_address - 1, caller);
}

static void print_frame(const struct stopped_thread *thread, size_t number, struct place *place,
                        uint64_t return_address)
{
    struct place caller;
    if (find_caller(thread, return_address, &caller))
        prefer_name(place, elf_called_symbol(&caller.elf, return_address - caller.base));
    print("manager:   #%zu %s", number, place->text);
}

const char *print_backtrace(struct stopped_thread *thread)
{
    struct place *innermost = &thread->place, caller;
    if (!find_place(thread->process, thread->layout, thread->registers.pc, innermost))
        bootpkg_format(innermost->text, sizeof innermost->text, "in no module");
    uint64_t addresses[MAX_FRAMES + 1];
    size_t count = find_return_addresses(thread, addresses);
    protect_lines();
    print_frame(thread, 0, innermost, addresses[0]);
    for (size_t i = 1; i <= count && find_caller(thread, addresses[i - 1], &caller); i++) {
        if (i == MAX_FRAMES)
            print("manager:   and more");
        else
            print_frame(thread, i, &caller, addresses[i]);
    }
    return innermost->text;
}
