/* Running QEMU and its helpers. */
#ifndef BOOTPKG_TOOL_BOOT_CHILD_H
#define BOOTPKG_TOOL_BOOT_CHILD_H

#include "tool/support/memory.h"
#include <sys/types.h>

/* A child gets its files by descriptor, since QEMU takes commas and spaces in a path as its own. */
const char *descriptor_path(int descriptor, const char *what);

/* A file that is only in memory, and that a child inherits. */
int memory_descriptor(void);
const char *memory_file(span_list pieces);

/* Null if none can be made. */
const char *temporary_folder(void);

/* The child dies with this process. `folder` may be null. Returns 0 if there is no such program. */
pid_t spawn(text_list command, const char *folder, int output, int messages);

/* Add what is new in the file `messages` to `said`, and copy it to standard error. */
void pass_on_messages(int messages, struct buffer *said);

/* The last few lines, as one, to follow a cause: ": LINE; LINE", or nothing. */
const char *last_words(struct buffer said);

#endif
