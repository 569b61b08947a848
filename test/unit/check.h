/* Assertions and shorthands that the unit tests share. */
#ifndef BOOTPKG_TEST_UNIT_CHECK_H
#define BOOTPKG_TEST_UNIT_CHECK_H

#include "test/support/fixture.h"
#include <criterion/criterion.h>
#include <stdio.h>

#define APP "fuchsia-boot:///app"
#define LIBS "fuchsia-boot:///libs"

/* A test whose body runs once for each `store`. */
#define TEST_ON_BOTH_STORES(suite, name) \
    static void name(enum store store);  \
    Test(suite, name##_on_bootfs)        \
    {                                    \
        name(BOOTFS_STORE);              \
    }                                    \
    Test(suite, name##_on_vmos)          \
    {                                    \
        name(VMO_STORE);                 \
    }                                    \
    static void name(enum store store)

static struct bootpkg_error error;

#define ASSERT_STATUS(call, expected)                                                         \
    do {                                                                                      \
        error.message[0] = 0;                                                                 \
        enum bootpkg_status actual = (call);                                                  \
        cr_assert(actual == (expected), "%s gave %s, not %s: %s", #call,                      \
                  bootpkg_status_name(actual), bootpkg_status_name(expected), error.message); \
    } while (0)
#define ASSERT_OK(call)                                                    \
    do {                                                                   \
        ASSERT_STATUS(call, BOOTPKG_OK);                                   \
        cr_assert(!error.message[0], "%s left: %s", #call, error.message); \
    } while (0)
#define ASSERT_MESSAGE(part) \
    cr_assert(strstr(error.message, part), "'%s' lacks '%s'", error.message, part)
#define ASSERT_TEXT(span, expected) \
    cr_assert(span_equal(span, bootpkg_text(expected)), "'%.*s' is not '%s'", SPAN(span), expected)
#define ASSERT_CLEARED(object) cr_assert(bootpkg_span_is_zero(span_of(&(object), sizeof(object))))

/* As printf(), into memory that is never freed. */
PRINTF_LIKE(1) static inline const char *layout(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    cr_assert(vasprintf(&text, format, arguments) >= 0);
    va_end(arguments);
    return text;
}

static inline struct bootpkg_package package_at(const struct bootpkg_resolver *resolver,
                                                const char *url)
{
    struct bootpkg_package package;
    ASSERT_OK(bootpkg_resolve_package(resolver, NULL, bootpkg_text(url), &package, &error));
    return package;
}

static inline struct bootpkg_node boot_of(const struct bootpkg_resolver *resolver)
{
    struct bootpkg_node boot;
    ASSERT_OK(bootpkg_lookup_boot(resolver, &boot, &error));
    return boot;
}

static inline enum bootpkg_status read_path(const struct bootpkg_node *directory, const char *path,
                                            struct bootpkg_span *bytes)
{
    struct bootpkg_node file;
    *bytes = NO_SPAN;
    TRY(bootpkg_lookup(directory, bootpkg_text(path), 0, &file, &error));
    return bootpkg_read(&file, bytes, &error);
}

#endif
