/* Reporting failures. Formats are those of bootpkg_format(). */
#ifndef BOOTPKG_BASE_STATUS_H
#define BOOTPKG_BASE_STATUS_H

#include "base/text.h"

/* Return from the calling function if `call` fails. */
#define TRY(call)                           \
    do {                                    \
        enum bootpkg_status tried = (call); \
        if (tried != BOOTPKG_OK)            \
            return tried;                   \
    } while (0)

/* Set the message, and yield `status`. */
#define FAIL(error, status, ...) (bootpkg_error_set(error, __VA_ARGS__), (status))

/* Put "SUBJECT: " before the message of a failure, and yield `status`. */
#define BLAME(error, status, ...) (bootpkg_error_prefix(error, __VA_ARGS__), (status))

/*@ predicate reportable(struct bootpkg_error *error) = error == \null || \valid(error); */

/*@ requires reportable(error); assigns *error; */
__attribute__((cold))
PRINTF_LIKE(2) void bootpkg_error_set(struct bootpkg_error *error, const char *format, ...);

/*@ requires reportable(error); assigns *error; */
__attribute__((cold))
PRINTF_LIKE(2) void bootpkg_error_prefix(struct bootpkg_error *error, const char *format, ...);

/* The name of the ResolverError that a failure maps to, such as "PACKAGE_NOT_FOUND". */
const char *bootpkg_resolver_error_name(enum bootpkg_status status);

/* The fuchsia.pkg.ResolveError that a failure maps to. */
int32_t bootpkg_status_to_package_error(enum bootpkg_status status);

#endif
