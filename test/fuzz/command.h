/* Running parts of the command, which dies on bad input and keeps its memory until it exits. */
#ifndef BOOTPKG_TEST_FUZZ_COMMAND_H
#define BOOTPKG_TEST_FUZZ_COMMAND_H

#include "test/fuzz/fuzz.h"
#include "tool/support/report.h"
#include <setjmp.h>

#define INPUT_NAME "fuzzed"

/* NOLINTBEGIN(bugprone-reserved-identifier): gcc, which lints this, lacks ASan's header for them */
int __sanitizer_install_malloc_and_free_hooks(void (*on_malloc)(const volatile void *, size_t),
                                              void (*on_free)(const volatile void *));
int __sanitizer_get_ownership(const volatile void *memory);
/* NOLINTEND(bugprone-reserved-identifier) */

static jmp_buf way_out;
static _Thread_local bool is_running;
static void *allocations[1 << 20];
static size_t allocation_count;

static inline void note_malloc(const volatile void *memory, size_t size)
{
    (void)size;
    if (is_running && allocation_count < COUNT_OF(allocations))
        allocations[allocation_count++] = (void *)memory;
}

static inline void ignore_free(const volatile void *memory)
{
    (void)memory;
}

static inline void leave(const char *message)
{
    REQUIRE(span_starts_with(bootpkg_text(message), TEXT(INPUT_NAME ": ")));
    longjmp(way_out, 1);
}

/*
 * `work` returns, or dies with a message that names the input. All that it allocated is then freed,
 * so whatever the C library keeps for later must be set up before.
 */
static inline void run_as_command(void (*work)(struct bootpkg_span input),
                                  struct bootpkg_span input)
{
    static bool has_hooks;
    if (!has_hooks)
        REQUIRE(has_hooks = __sanitizer_install_malloc_and_free_hooks(note_malloc, ignore_free));
    on_death(leave);
    is_running = true;
    if (!setjmp(way_out))
        work(input);
    is_running = false;
    while (allocation_count)
        if (__sanitizer_get_ownership(allocations[--allocation_count]))
            free(allocations[allocation_count]);
}

#endif
