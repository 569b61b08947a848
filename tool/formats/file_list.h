/* Which files to take, and under which names: from a directory, or from "dest=source" lines. */
#ifndef BOOTPKG_TOOL_FORMATS_FILE_LIST_H
#define BOOTPKG_TOOL_FORMATS_FILE_LIST_H

#include "tool/support/memory.h"

struct listed_file {
    const char *destination, *source;
    const char *named_in; /* the manifest and line, or null */
};

typedef LIST(struct listed_file) file_list;

/* Upstream's package builder skips a line without '='; its `zbi` refuses one. */
enum stray_lines {
    SKIP_STRAY_LINES,
    REFUSE_STRAY_LINES
};

/* If the command's own `outputs` lie in the directory, from an earlier run, they are left out. */
file_list read_file_list(const char *directory_or_manifest, enum stray_lines stray_lines,
                         text_list outputs);

/* Add a file, or all below a directory. Empty and "." segments are dropped from the destination. */
void add_listed(file_list *files, struct listed_file file);

#endif
