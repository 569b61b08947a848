/* The messages are laid out by hand, as each generation of userboot lays them out. */
#include "interface/options.h"
#include "interface/userboot.h"
#include "test/unit/check.h"

static struct message message_of(const void *bytes, size_t size, uint32_t handle_count)
{
    struct message message = {copy_of(span_of(bytes, size)), handle_count, {0}};
    for (uint32_t i = 0; i < handle_count; i++)
        message.handles[i] = 100 + i;
    return message;
}

/* 2021's: the kernel's command line is the environment, in a field that it does not fill. */
static const struct {
    uint32_t header[9], ids[7];
    char environment[40];
} of_2021 = {{0x4150585d, 0x1000, 36, 0, 0, 64, 2, 0, 0},
             {0x01, 0x04, 0x03, 0x54, 0x11, 0x10011, 0x1b},
             "a=\0bootpkg.verify=all"};

Test(userboot, of_2021)
{
    struct userboot given = {0};
    struct message message = message_of(&of_2021, sizeof of_2021, 7);
    ASSERT_OK(userboot_take_bootstrap(&given, &message, &error));
    cr_assert(given.process == 100 && given.vmar == 101 && given.job == 102 &&
              given.system_resource == 103 && given.vdso == 104 && given.bootfs == 106 &&
              !given.posts && !given.zbi);
    cr_assert(span_equal(given.environment, TEXT("a=\0bootpkg.verify=all\0")));
}

Test(userboot, cut_or_of_another_protocol)
{
    struct userboot given = {0};
    for (size_t size = 1; size < offsetof(__typeof__(of_2021), environment) + 22; size++) {
        struct message message = message_of(&of_2021, size, 7);
        ASSERT_STATUS(userboot_take_bootstrap(&given, &message, &error), BOOTPKG_TRUNCATED);
    }
    for (size_t at = 0; at < 8; at += 4) {
        struct message message = message_of(&of_2021, sizeof of_2021, 7);
        ((uint8_t *)message.bytes.data)[at] ^= 1;
        ASSERT_STATUS(userboot_take_bootstrap(&given, &message, &error), BOOTPKG_MALFORMED);
    }
}

Test(userboot, of_today)
{
    const uint32_t main[] = {0x4150585d, 0x1000, 36, 0, 0, 0, 0, 0, 0, 0x1a, 0xf0};
    const uint64_t header = 0x0100000200000000, present = 0xffffffff00000000;
    const uint64_t stash[] = {header, 0x506ecf7db01adeac, 0xffffffff};
    const uint64_t bootfs[] = {header, 0x3ba75f7fdc77fff3, 0xffffffff};
    const uint64_t files[] = {header,     0x296d4420db7cc694, 2,
                              UINT64_MAX, present | 0x3000,   present | 0x9000};
    struct userboot given = {0};
    struct message message = message_of("", 0, 5);
    ASSERT_OK(userboot_take_bootstrap(&given, &message, &error));
    message = message_of(main, sizeof main, 2);
    ASSERT_OK(userboot_take_bootstrap(&given, &message, &error));
    message = message_of(stash, sizeof stash, 1);
    ASSERT_OK(userboot_take_post(&given, &message, &error));
    cr_assert(given.zbi == 100 && given.posts == 101 && !given.process && !given.bootfs);

    message = message_of(bootfs, sizeof bootfs, 0);
    ASSERT_STATUS(userboot_take_post(&given, &message, &error), BOOTPKG_MALFORMED);
    message = message_of(bootfs, sizeof bootfs, 1);
    ASSERT_OK(userboot_take_post(&given, &message, &error));
    message = message_of(files, sizeof files, 1);
    ASSERT_STATUS(userboot_take_post(&given, &message, &error), BOOTPKG_MALFORMED);
    message = message_of(files, sizeof files, 2);
    ASSERT_OK(userboot_take_post(&given, &message, &error));
    cr_assert(given.bootfs == 100 && given.moved_count == 2 && given.moved[0].offset == 0x3000 &&
              given.moved[1].offset == 0x9000 && given.moved[1].vmo == 101);

    given.moved_count = MAX_MOVED_FILES - 1;
    ASSERT_STATUS(userboot_take_post(&given, &message, &error), BOOTPKG_MALFORMED);
}

Test(processargs, is_written_as_zircon_reads_it)
{
    static struct processargs_writer writer;
    static const struct {
        uint32_t header[9];
        char strings[16];
        uint32_t id;
    } expected = {{0x4150585d, 0x1000, 52, 36, 2, 0, 0, 45, 1}, "/pkg/a\0b\0/pkg", 0x20};
    processargs_begin(&writer);
    processargs_add_string(&writer, PROCESSARGS_ARGS, TEXT("/pkg/"), TEXT("a"));
    processargs_add_string(&writer, PROCESSARGS_ARGS, NO_SPAN, TEXT("b\0cut"));
    processargs_add_string(&writer, PROCESSARGS_NAMES, NO_SPAN, TEXT("/pkg"));
    processargs_add_handle(&writer, PA_NS_DIR, 9);
    cr_assert(span_equal(processargs_finish(&writer), span_of(&expected, sizeof expected)));
}

static enum bootpkg_status options_of(const char *words, struct boot_options *options)
{
    *options = (struct boot_options){0};
    read_options(options, bootpkg_text(words));
    return settle_options(options, &error);
}

Test(options, are_read_or_refused)
{
    struct boot_options options;
    ASSERT_OK(
        options_of("bootpkg=1 x.bootpkg.y bootpkg.verify=junk\tbootpkg.verify=meta", &options));
    cr_assert(options.verify == BOOTPKG_VERIFY_META && options.start == START_RUN);
    ASSERT_TEXT(options.values[OPTION_ROOT], "fuchsia-boot:///root#meta/root.cm");
    ASSERT_STATUS(options_of("bootpkg.verfy=all", &options), BOOTPKG_INVALID_OPTIONS);
    ASSERT_MESSAGE("no option bootpkg.verfy; the nearest is bootpkg.verify");
    ASSERT_STATUS(options_of("bootpkg.Root=x", &options), BOOTPKG_INVALID_OPTIONS);
    ASSERT_MESSAGE("the nearest is bootpkg.root");
    ASSERT_STATUS(options_of("bootpkg.verify", &options), BOOTPKG_INVALID_OPTIONS);
    ASSERT_MESSAGE("not one of: open, none, meta, all");
    ASSERT_STATUS(options_of("bootpkg.hash=md5", &options), BOOTPKG_INVALID_OPTIONS);
}

Test(options, args_need_a_program)
{
    struct boot_options options;
    ASSERT_OK(options_of("bootpkg.args=old bootpkg.exec=x bootpkg.args=--a=1+b", &options));
    ASSERT_TEXT(options.values[OPTION_ARGS], "--a=1+b");
    ASSERT_STATUS(options_of("bootpkg.args=a", &options), BOOTPKG_INVALID_OPTIONS);
    ASSERT_MESSAGE("bootpkg.exec, which is not given");
}
