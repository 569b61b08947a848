/* The kernel options that start with "bootpkg.". `bootpkg check` reads them the same way. */
#ifndef BOOTPKG_INTERFACE_OPTIONS_H
#define BOOTPKG_INTERFACE_OPTIONS_H

#include "base/options.h"
#include "base/status.h"
#include <bootpkg/resolver.h>

enum boot_option {
    OPTION_ROOT,
    OPTION_EXEC,
    OPTION_ARGS,
    OPTION_START,
    OPTION_VERIFY,
    OPTION_URLS,
    OPTION_HASH,
    OPTION_TIMEOUT,
    OPTION_CONSOLE, /* the harness kernel's own */
    OPTION_COUNT
};

enum {
    MAX_TIMEOUT = 999999999
};

enum start_mode {
    START_RUN,
    START_RESOLVE
};

/* It starts as zeros. */
struct boot_options {
    struct bootpkg_span values[OPTION_COUNT]; /* null data for one that was not given */
    struct bootpkg_span unknown;              /* the first word that is no option */
    struct bootpkg_span disguised; /* the first that is not ours, but looks meant to be */

    /* Set by settle_options(). */
    enum bootpkg_verify verify;
    enum bootpkg_urls urls;
    enum start_mode start;
    uint32_t timeout; /* in seconds; 0 for none */
};

/* Read words that white space or NULs separate. A later value wins. */
void read_options(struct boot_options *options, struct bootpkg_span words);

/* Read every CMDLINE item of a ZBI. One that is not valid has none. */
void read_zbi_options(struct boot_options *options, struct bootpkg_span bytes);

/* Fill in the defaults. Fails with INVALID_OPTIONS on an option or a value that does not exist. */
BOOTPKG_MUST_USE enum bootpkg_status settle_options(struct boot_options *options,
                                                    struct bootpkg_error *error);

/* Step to a warning of an option that has no effect. `*position` starts as 0; false at the end. */
bool next_idle_option(const struct boot_options *options, size_t *position,
                      struct bootpkg_error *warning);

#endif
