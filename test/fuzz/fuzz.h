#ifndef BOOTPKG_TEST_FUZZ_FUZZ_H
#define BOOTPKG_TEST_FUZZ_FUZZ_H

#include "base/status.h"
#include "base/text.h"
#include "test/fuzz/unset.h"
#include <bootpkg/bootpkg.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : abort())

/* Have ASan check both ends of a result, and MemorySanitizer that all of it was set. */
static inline void touch(struct bootpkg_span bytes)
{
    REQUIRE_SET(bytes.data, bytes.size);
    volatile uint8_t ends = load8(bytes, 0) ^ load8(bytes, bytes.size - 1);
    (void)ends;
}

/* Asking the CPU is slow in a virtual machine. */
static inline uint32_t fuzz_backends(void)
{
    static uint32_t backends;
    return backends ? backends : (backends = bootpkg_cpu_backends());
}

/* Two files in one input are divided by eight bars. */
static inline struct bootpkg_span take_to_divider(struct bootpkg_span *input)
{
    const uint8_t *divider = memmem(input->data, input->size, "||||||||", 8);
    struct bootpkg_span first = divider ? span_first(*input, divider - input->data) : *input;
    *input = span_after(*input, first.size + 8);
    return first;
}

/* Whether a call succeeded. If not, its message must be one printable line. */
static inline bool succeeded(enum bootpkg_status status, const struct bootpkg_error *error)
{
    if (status == BOOTPKG_OK)
        return true;
    struct bootpkg_span message = bootpkg_text(error->message);
    REQUIRE(message.size);
    for (size_t size; message.size; message = span_after(message, size))
        REQUIRE(size = bootpkg_printable_size(message));
    return false;
}

/* The sizes that a component reports lie within its manifest. */
static inline void touch_component(struct bootpkg_component component)
{
    struct bootpkg_span string;
    touch(bootpkg_text(component.package.url));
    touch(component.runner);
    touch(component.binary);
    touch(component.config_path);
    touch(component.config_values);
    while (bootpkg_strings_next(&component.args, &string) ||
           bootpkg_strings_next(&component.environment, &string))
        REQUIRE(string.data && bootpkg_utf8_valid(string));
    for (struct bootpkg_child child; bootpkg_children_next(&component.children, &child);)
        REQUIRE(child.name.data && child.url.data && bootpkg_utf8_valid(child.url));
}

#endif
