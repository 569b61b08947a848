/* Reading files. */
#ifndef BOOTPKG_TOOL_SUPPORT_INPUT_H
#define BOOTPKG_TOOL_SUPPORT_INPUT_H

#include "tool/support/memory.h"

/* A large regular file is mapped, and anything else is read. */
struct input {
    struct bootpkg_span bytes;
    bool is_mapped;
};

/* Up to `limit` further bytes of an open file. Returns false and sets errno on failure. */
bool read_more(int descriptor, const char *path, size_t limit, struct input *input);
void release_input(struct input input);

/*
 * A whole file, read once however many names it has, and noted as a dependency. `named_in` says who
 * asked for it. It is null for the command line, where "-" is standard input. A Git LFS pointer is
 * refused.
 */
struct input read_input(const char *path, const char *named_in);

/* The same for a file that may hold anything, so that a Git LFS pointer only gets a warning. */
struct input read_contents(const char *path, const char *named_in);
void warn_of_lfs_pointer(struct bootpkg_span bytes, const char *path);

/* Whether a name on the command line stands for standard input or output. */
bool is_standard_stream(const char *path);

/* As UTF-8, from a file in UTF-8 or UTF-16, with or without a byte-order mark. */
char *read_text(const char *path, const char *named_in);
char *decode_text(struct bootpkg_span bytes, const char *path);

void note_dependency(const char *path);
text_list dependencies(void);

/* Let the system take back the pages of a mapped input. They come back if they are read again. */
void drop_pages(struct input input);

bool is_directory(const char *path);

/* "-" is no file, so it is the same as none. */
bool is_same_file(const char *a, const char *b);

/* `path`, taken relative to the folder that holds `file`. */
const char *beside(const char *file, const char *path);

#endif
