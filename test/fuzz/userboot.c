/* A series of messages, each led by its channel, a count of handles and a size. */
#include "interface/userboot.h"
#include "interface/options.h"
#include "test/fuzz/fuzz.h"
#include "test/support/fixture.h"

/* What was read is written again, and must read the same. */
static void write_again(const struct message *message)
{
    static struct processargs_writer writer;
    struct processargs args, again;
    if (processargs_read(message->bytes, message->handle_count, &args, NULL) != BOOTPKG_OK)
        return;
    processargs_begin(&writer);
    for (enum processargs_list list = 0; list < PROCESSARGS_LISTS; list++)
        for (struct bootpkg_span rest = args.lists[list]; rest.size;)
            processargs_add_string(&writer, list, NO_SPAN, span_split(&rest, 0));
    for (size_t i = 0; i < message->handle_count; i++)
        processargs_add_handle(&writer, load32(args.ids, 4 * i), message->handles[i]);
    if (processargs_check_size(&writer, NULL) != BOOTPKG_OK)
        return;
    REQUIRE(processargs_read(processargs_finish(&writer), writer.handle_count, &again, NULL) ==
                BOOTPKG_OK &&
            span_equal(args.ids, again.ids));
    for (size_t list = 0; list < PROCESSARGS_LISTS; list++)
        REQUIRE(span_equal(args.lists[list], again.lists[list]));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct userboot given = {0};
    struct bootpkg_error error;
    struct message message;
    for (size_t i = 0; i < COUNT_OF(message.handles); i++)
        message.handles[i] = (zx_handle_t)i + 1;
    for (struct bootpkg_span rest = span_of(data, size), lead;
         span_take(&rest, 4, &lead) && span_take(&rest, load16(lead, 2), &message.bytes);) {
        struct boot_options options = {0};
        message.bytes = copy_of(message.bytes);
        message.handle_count = load8(lead, 1) % (COUNT_OF(message.handles) + 1);
        given.environment = NO_SPAN;
        succeeded(load8(lead, 0) % 2 ? userboot_take_post(&given, &message, &error)
                                     : userboot_take_bootstrap(&given, &message, &error),
                  &error);
        REQUIRE(given.moved_count <= MAX_MOVED_FILES);
        read_options(&options, given.environment);
        succeeded(settle_options(&options, &error), &error);
        write_again(&message);
        free((void *)message.bytes.data);
    }
    return 0;
}
