/*
 * Writing files whole or not at all. Each is written under a temporary name, and all are renamed
 * together at the end. An error or a signal before then removes them.
 */
#ifndef BOOTPKG_TOOL_SUPPORT_OUTPUT_H
#define BOOTPKG_TOOL_SUPPORT_OUTPUT_H

#include "tool/support/memory.h"

/* Keep standard output for the file "-", and print everything else to standard error. */
void reserve_standard_output(void);

/* Make it an error to write over this file. */
void protect_file(const char *path, const char *why);

/* Write `pieces` one after another. A device, a pipe or "-" is written at once. */
void stage_output(const char *path, span_list pieces);
void stage_bytes(const char *path, struct bootpkg_span bytes);

/*
 * The same for a file whose front is known last. The rest is written as it is added, but a device,
 * a pipe or "-" gets no byte before the end.
 */
struct output *begin_output(const char *path, size_t front_size);
void add_to_output(struct output *output, struct bootpkg_span bytes);
void end_output(struct output *output, span_list front);

enum {
    STAGE_EXECUTABLE = 1 << 0,
    STAGE_AS_LINK = 1 << 1 /* a hard link, if an earlier file is the same bytes in memory */
};

/*
 * Stage the file `path` below `folder`, following no symbolic link on the way. `path` has no empty,
 * "." or ".." segment.
 */
void stage_below(const char *folder, const char *path, struct bootpkg_span bytes, unsigned how);

/* Make a folder and its parents. Those that are new go again if the outputs are discarded. */
void stage_folder(const char *path);

void commit_outputs(void);

/* Safe in a signal handler. */
void discard_outputs(void);

#endif
