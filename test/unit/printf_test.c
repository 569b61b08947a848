/* The runtime's printf, against the C library's. */
#include "qemu/runtime/format.h"
#include "test/unit/check.h"
#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

static char ours[20000], theirs[sizeof ours];

static void store(struct sink *sink, char character)
{
    ours[sink->count] = character;
}

static size_t format_ours(const char *format, va_list *arguments)
{
    struct sink sink = {store, 0};
    put_formatted(&sink, format, arguments);
    ours[sink.count] = 0;
    return sink.count;
}

static const char *formatted(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    format_ours(format, &arguments);
    va_end(arguments);
    return ours;
}

__attribute__((format(printf, 1, 0))) static void compare_list(const char *format, va_list list)
{
    va_list copy;
    va_copy(copy, list);
    size_t size = format_ours(format, &copy);
    va_end(copy);
    if (vsnprintf(theirs, sizeof theirs, format, list) != (int)size ||
        memcmp(ours, theirs, size) != 0)
        cr_assert_fail("%s gave '%s', and not '%s'", format, ours, theirs);
}

static void compare(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    compare_list(format, arguments);
    va_end(arguments);
}

static uint64_t random_bits(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state ^ state >> 29;
}

/* Random flags, a width and a precision from arguments, and then `ending`. */
static const char *random_directive(const char *ending)
{
    static char text[32];
    size_t size = 1;
    text[0] = '%';
    for (const char *flag = "-+ #0"; *flag; flag++)
        if (random_bits() % 4 == 0)
            text[size++] = *flag;
    snprintf(text + size, sizeof text - size, "*.*%s", ending);
    return text;
}

static int random_count(void)
{
    return (int)(random_bits() % 40) - 12;
}

Test(printf, integers)
{
    static const char *const narrow[] = {"d", "i", "u", "o", "x", "X", "hd", "hu", "hhd", "hhx"};
    static const char *const wide[] = {"ld", "lld", "jd", "td", "zu", "llo", "lX"};
    for (size_t i = 0; i < 30000; i++) {
        uint64_t number = i % 7 ? random_bits() >> i % 64 : (i & 1ull) << i % 64;
        compare(random_directive(narrow[random_bits() % COUNT_OF(narrow)]), random_count(),
                random_count(), (unsigned)number);
        compare(random_directive(wide[random_bits() % COUNT_OF(wide)]), random_count(),
                random_count(), number);
    }
    compare("%08x|%-5d|%5.3d|%.0d|%#.0o|%ld|%%|%'d", 0x428, 1, -2, 0, 0, INT64_MIN, 1234567);
    cr_assert_str_eq(formatted("%b %#010B", 5, 5), "101 0B00000101");
}

Test(printf, doubles)
{
    static const char *const conversions[] = {"f", "F", "e", "E", "g", "G", "a", "A", "lf"};
    static const double edges[] = {0,      -0.0,     0.5,       1.5,      2.5,     0.125,
                                   9.5,    0.1,      1e-5,      1e-4,     1e15,    1e23,
                                   99.999, INFINITY, -INFINITY, NAN,      DBL_MAX, DBL_MIN,
                                   100000, 1e6,      0x1.08p0,  0x1.18p0, 5e-324};
    for (size_t i = 0; i < 30000; i++) {
        uint64_t bits = random_bits();
        double number = i % 3 ? (double)(int16_t)bits / 64 : edges[bits % COUNT_OF(edges)];
        if (i % 3 == 1)
            memcpy(&number, &bits, sizeof number);
        const char *directive =
            random_directive(conversions[random_bits() % COUNT_OF(conversions)]);
        int width = random_count(), precision = random_count();
        /* glibc drops the zeros of %#g when rounding takes it over to an exponent. */
        if (!strchr(directive, '#') || !strpbrk(directive, "gG") || fabs(number) < 9 ||
            fabs(number) >= 1000)
            compare(directive, width, precision, number);
    }
    compare("%.1100f %.800e %f", 5e-324, DBL_MIN, DBL_MAX);
    cr_assert_str_eq(formatted("%#.2g", 99.9), "1.0e+02");
}

Test(printf, long_doubles)
{
    compare("%Lf %Le %Lg %.30Lf", LDBL_MAX, LDBL_MIN, -1.0L / 3, 0.1L);
    compare("%.12000Le %Lf %Lf", LDBL_MIN * (2 - LDBL_EPSILON), (long double)INFINITY, 0.0L);
    compare("%Le %d", LDBL_MIN * LDBL_EPSILON, 7);
    cr_assert(strtold(formatted("%La", -0.1L), NULL) == -0.1L);
}

Test(printf, text_and_pointers)
{
    const char unterminated[2] = {'a', 'b'};
    int count = 0;
    cr_assert(setlocale(LC_CTYPE, "C.UTF-8"));
    compare("%s|%5s|%-5s|%.2s|%.*s|%c|%3c|%c|", "a", "b", "c", unterminated, -7, "all", 'd', 'e',
            0);
    compare("%ls|%.3ls|%6ls|%lc", L"a\u00e9\u20ac\U0001f600", L"a\u20ac", L"\u00e9",
            (wint_t)0x20ac);
    compare("%p|%20p|%-20p|%s", (void *)ours, (void *)ours, (void *)ours, (char *)NULL);
    cr_assert_str_eq(formatted("%p ab%n %d %y %s", NULL, &count, 1), "0x0 ab 1 %y %s");
    cr_assert_eq(count, 6);
    cr_assert_str_eq(formatted("%2$s 100%"), "%2$s 100%");
}
