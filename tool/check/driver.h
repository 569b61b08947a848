/* What Fuchsia's driver runner takes from a driver's package, and what it brings itself. */
#ifndef BOOTPKG_TOOL_CHECK_DRIVER_H
#define BOOTPKG_TOOL_CHECK_DRIVER_H

#include "base/status.h"
#include "tool/support/memory.h"
#include <bootpkg/resolver.h>

/* A file that is loaded wherever the library `name` is needed. */
struct loader_override {
    struct bootpkg_span name, path;
};

/* A file that a runner loads by its path. */
struct named_code {
    const char *role; /* for messages: "program", or the like */
    struct bootpkg_span path;
    LIST(struct loader_override) overrides;
    span_list symbols; /* which the runner then looks up */
};

struct driver {
    struct bootpkg_span bind;        /* its bind rules; null data if it has none */
    LIST(struct named_code) modules; /* its `compat` file and its `modules`; not its `binary` */
};

/* `manifest` is one that has been resolved. Fails with INVALID_MANIFEST. */
BOOTPKG_MUST_USE enum bootpkg_status
read_driver(struct bootpkg_span manifest, struct driver *driver, struct bootpkg_error *error);

/*
 * Whether a driver only stands for something inside driver manager, as devfs does. It names its own
 * manifest as its binary, and with no bind rules, no driver host is ever asked to load that.
 */
bool is_driver_without_code(const struct bootpkg_component *component);

bool host_brings_library(struct bootpkg_span name);

/* Even to a driver that does not name the library that it is in. */
bool host_brings_symbol(struct bootpkg_span name);

#endif
