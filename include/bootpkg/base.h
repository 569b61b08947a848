/*
 * Types and errors that every call shares.
 *
 * The library has no heap and no mutable globals. Results borrow from the image and from the
 * workspace, so keep both alive, and write to neither. A call that fails clears its outputs,
 * unless it says otherwise. Members named `opaque` are the library's; those named `reserved` are
 * zero. "Upstream" is the Fuchsia project, and the manual's glossary.md has the other terms.
 */
#ifndef BOOTPKG_BASE_H
#define BOOTPKG_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BOOTPKG_VERSION "0.4.0"
#define BOOTPKG_VERSION_NUMBER 400 /* major * 10000 + minor * 100 + patch */

#define BOOTPKG_MUST_USE __attribute__((warn_unused_result))

/* clang-format off */
#ifdef __cplusplus
#define BOOTPKG_BEGIN_API extern "C" { _Pragma("GCC visibility push(default)")
#define BOOTPKG_END_API _Pragma("GCC visibility pop") }
#else
#define BOOTPKG_BEGIN_API _Pragma("GCC visibility push(default)")
#define BOOTPKG_END_API _Pragma("GCC visibility pop")
#endif
/* clang-format on */

BOOTPKG_BEGIN_API

/* Borrowed bytes. Text has no terminator. An absent value has null `data`. */
struct bootpkg_span {
    const uint8_t *data;
    size_t size;
};

/* A Merkle root: the name of a blob. */
struct bootpkg_hash {
    uint8_t bytes[32];
};

/* A zx_handle_t. Zero is no handle. */
typedef uint32_t bootpkg_handle;

/* Values never change, but later versions may add more. */
enum bootpkg_status {
    BOOTPKG_OK = 0,

    BOOTPKG_TRUNCATED = 1,       /* the data claims bytes beyond its end */
    BOOTPKG_MALFORMED = 2,       /* the data breaks a rule of its format */
    BOOTPKG_UNSUPPORTED = 3,     /* valid, but not something that we do */
    BOOTPKG_OVER_LIMIT = 4,      /* past one of the stated limits */
    BOOTPKG_NO_WORKSPACE = 5,    /* the workspace is too small or misaligned */
    BOOTPKG_INVALID_OPTIONS = 6, /* the caller passed a value that has no meaning */
    BOOTPKG_SYSTEM_ERROR = 7,    /* a Zircon call failed */

    BOOTPKG_BLOB_MISSING = 8,
    BOOTPKG_BLOB_DAMAGED = 9, /* its bytes do not have the Merkle root that names it */

    BOOTPKG_INVALID_URL = 10,
    BOOTPKG_URL_FORBIDDEN = 11, /* a form that the URL policy refuses */
    BOOTPKG_INVALID_CONTEXT = 12,
    BOOTPKG_PACKAGE_NOT_FOUND = 13,
    BOOTPKG_INVALID_ABI_REVISION = 14,
    BOOTPKG_MANIFEST_NOT_FOUND = 15,
    BOOTPKG_MANIFEST_UNREADABLE = 16, /* it lives in a blob that is missing or damaged */
    BOOTPKG_INVALID_MANIFEST = 17,
    BOOTPKG_OBSOLETE_MANIFEST = 18, /* a .cmx file, or an old FIDL encoding */
    BOOTPKG_CONFIG_VALUES_NOT_FOUND = 19,

    BOOTPKG_NOT_FOUND = 20,
    BOOTPKG_NOT_DIRECTORY = 21,
    BOOTPKG_NOT_FILE = 22,
    BOOTPKG_INVALID_PATH = 23,
    BOOTPKG_PATH_TOO_LONG = 24,
    BOOTPKG_ACCESS_DENIED = 25,

    BOOTPKG_BLOB_NEEDED = 26, /* supply it, and try again: see <bootpkg/on_demand.h> */
};

/*
 * Why a call failed: what was being read, and the rule that it broke. The message is one line of
 * UTF-8 with control bytes escaped, and is set only on failure. Any call takes null instead.
 */
struct bootpkg_error {
    char message[512];
};

/* The bytes of a C string, without its terminator. */
struct bootpkg_span bootpkg_text(const char *string);

/* The enumerator's name without the prefix, such as "BLOB_DAMAGED". */
const char *bootpkg_status_name(enum bootpkg_status status);

/* The fuchsia.component.resolution.ResolverError that upstream gives for this failure. */
uint32_t bootpkg_status_to_resolver_error(enum bootpkg_status status);

/* The zx_status_t that upstream gives for this failure. */
int32_t bootpkg_status_to_zx(enum bootpkg_status status);

BOOTPKG_END_API

#endif
