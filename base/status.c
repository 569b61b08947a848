#include "base/status.h"
#include "base/zircon.h"

/* fuchsia.component.resolution.ResolverError */
enum {
    INTERNAL = 1,
    IO = 2,
    INVALID_ARGS = 3,
    MANIFEST_NOT_FOUND = 5,
    PACKAGE_NOT_FOUND = 6,
    INVALID_MANIFEST = 9,
    CONFIG_VALUES_NOT_FOUND = 10,
    INVALID_ABI_REVISION = 12,
};

struct meaning {
    const char *name;
    const char *resolver_error_name;
    uint8_t resolver_error;
    int8_t zx_status;
};

#define MEANING(name, resolver_error, zx) \
    [BOOTPKG_##name] = {#name, #resolver_error, resolver_error, ZX_ERR_##zx}

static const struct meaning meanings[] = {
    [BOOTPKG_OK] = {"OK", "OK", 0, ZX_OK},
    MEANING(TRUNCATED, INTERNAL, IO_DATA_INTEGRITY),
    MEANING(MALFORMED, INTERNAL, IO_DATA_INTEGRITY),
    MEANING(UNSUPPORTED, INTERNAL, NOT_SUPPORTED),
    MEANING(OVER_LIMIT, INTERNAL, OUT_OF_RANGE),
    MEANING(NO_WORKSPACE, INTERNAL, NO_MEMORY),
    MEANING(INVALID_OPTIONS, INTERNAL, INVALID_ARGS),
    MEANING(SYSTEM_ERROR, INTERNAL, INTERNAL),
    MEANING(BLOB_MISSING, INTERNAL, NOT_FOUND),
    MEANING(BLOB_DAMAGED, INTERNAL, IO_DATA_INTEGRITY),
    MEANING(INVALID_URL, INVALID_ARGS, INVALID_ARGS),
    MEANING(URL_FORBIDDEN, INVALID_ARGS, INVALID_ARGS),
    MEANING(INVALID_CONTEXT, INVALID_ARGS, INVALID_ARGS),
    MEANING(PACKAGE_NOT_FOUND, PACKAGE_NOT_FOUND, NOT_FOUND),
    MEANING(INVALID_ABI_REVISION, INVALID_ABI_REVISION, IO_DATA_INTEGRITY),
    MEANING(MANIFEST_NOT_FOUND, MANIFEST_NOT_FOUND, NOT_FOUND),
    MEANING(MANIFEST_UNREADABLE, IO, IO),
    MEANING(INVALID_MANIFEST, INVALID_MANIFEST, IO_DATA_INTEGRITY),
    MEANING(OBSOLETE_MANIFEST, INVALID_MANIFEST, NOT_SUPPORTED),
    MEANING(CONFIG_VALUES_NOT_FOUND, CONFIG_VALUES_NOT_FOUND, NOT_FOUND),
    MEANING(NOT_FOUND, MANIFEST_NOT_FOUND, NOT_FOUND),
    MEANING(NOT_DIRECTORY, MANIFEST_NOT_FOUND, NOT_DIR),
    MEANING(NOT_FILE, MANIFEST_NOT_FOUND, NOT_FILE),
    MEANING(INVALID_PATH, INVALID_ARGS, INVALID_ARGS),
    MEANING(PATH_TOO_LONG, INVALID_ARGS, BAD_PATH),
    MEANING(ACCESS_DENIED, INTERNAL, ACCESS_DENIED),
    MEANING(BLOB_NEEDED, INTERNAL, SHOULD_WAIT),
};

static const struct meaning *meaning_of(enum bootpkg_status status)
{
    static const struct meaning unknown = {"UNKNOWN", "INTERNAL", INTERNAL, ZX_ERR_INTERNAL};
    return (size_t)status < COUNT_OF(meanings) ? &meanings[status] : &unknown;
}

const char *bootpkg_status_name(enum bootpkg_status status)
{
    return meaning_of(status)->name;
}

const char *bootpkg_resolver_error_name(enum bootpkg_status status)
{
    return meaning_of(status)->resolver_error_name;
}

uint32_t bootpkg_status_to_resolver_error(enum bootpkg_status status)
{
    return meaning_of(status)->resolver_error;
}

int32_t bootpkg_status_to_zx(enum bootpkg_status status)
{
    return meaning_of(status)->zx_status;
}

int32_t bootpkg_status_to_package_error(enum bootpkg_status status)
{
    switch (status) {
    case BOOTPKG_PACKAGE_NOT_FOUND:
        return 5;
    case BOOTPKG_INVALID_URL:
    case BOOTPKG_URL_FORBIDDEN:
        return 10;
    case BOOTPKG_INVALID_CONTEXT:
        return 11;
    default:
        return INTERNAL;
    }
}

void bootpkg_error_set(struct bootpkg_error *error, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    bootpkg_format_list(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void bootpkg_error_prefix(struct bootpkg_error *error, const char *format, ...)
{
    if (!error)
        return;
    struct bootpkg_error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    size_t size = bootpkg_format_list(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    bootpkg_format(error->message + size, sizeof error->message - size, ": %s", cause.message);
}
