/* How people spell the policies and defaults, on a command line or a kernel's. */
#ifndef BOOTPKG_BASE_OPTIONS_H
#define BOOTPKG_BASE_OPTIONS_H

#include "base/cmdline.h"

#define DEFAULT_ROOT_URL "fuchsia-boot:///root#meta/root.cm"

/* How deep a tree of components may be, and how large. */
enum {
    MAX_TREE_DEPTH = 256,
    MAX_TREE_SIZE = 16384
};

/* By value, and ending with null. */
static const char *const verify_policy_names[] = {"open", "none", "meta", "all", NULL};
static const char *const url_policy_names[] = {"both", "unpackaged", "packaged", NULL};
static const char *const start_mode_names[] = {"run", "resolve", NULL};

#endif
