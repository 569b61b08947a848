/* The rules for names and paths. Each check returns the rule that was broken, or null. */
#ifndef BOOTPKG_URL_NAME_H
#define BOOTPKG_URL_NAME_H

#include "base/span.h"

enum {
    MAX_NAME_SIZE = 255, /* of a package name, and of one segment of a path */
    MAX_PATH_SIZE = 4095,
};

/* The name of a package, subpackage or variant. */
/*@ requires readable(name);
    assigns \nothing; ensures !\result ==> 0 < name.size <= MAX_NAME_SIZE; */
const char *bootpkg_check_name(struct bootpkg_span name);

/* What every path obeys: no NUL, and no empty, "." or ".." segment. */
/*@ requires readable(path); assigns \nothing; */
const char *bootpkg_check_segments(struct bootpkg_span path);

/* Whether a path and its segments are short enough to be opened. */
/*@ requires readable(path); assigns \nothing; */
const char *bootpkg_check_path_size(struct bootpkg_span path);

/* A path inside a package: both of the above, UTF-8, and no line feed. */
/*@ requires readable(path); assigns \nothing; */
const char *bootpkg_check_resource(struct bootpkg_span path);

#endif
