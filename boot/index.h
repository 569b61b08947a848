/* The package index, in either form: "NAME/VARIANT=HASH" lines, or the RFC's JSON object. */
#ifndef BOOTPKG_BOOT_INDEX_H
#define BOOTPKG_BOOT_INDEX_H

#include "base/json.h"
#include "base/status.h"

#define INDEX_LINES_PATH "data/bootfs_packages"
#define INDEX_JSON_PATH "pkg_map"

/* As in "a/0=HASH". No entry of either form is shorter. */
enum {
    MIN_INDEX_ENTRY = 4 + HASH_DIGITS
};

/* They are bits, so that a writer can ask for both. */
enum index_form {
    INDEX_LINES = 1,
    INDEX_JSON = 2
};

static inline const char *index_path(enum index_form form)
{
    return form == INDEX_JSON ? INDEX_JSON_PATH : INDEX_LINES_PATH;
}

/* Reads an index in the order written. */
struct bootpkg_index_reader {
    struct bootpkg_span text;
    enum index_form form;
    struct bootpkg_json json;
    uint32_t next_line;
    uint32_t count;
    const char *mistake;
};

/* The spans may point into the buffers. */
struct bootpkg_index_entry {
    uint32_t offset;
    struct bootpkg_span name, variant, hash_text;
    bool is_reachable; /* a URL can name only variant 0 */
    struct bootpkg_json_string key_buffer, value_buffer;
};

struct bootpkg_index_reader bootpkg_index_read(struct bootpkg_span text, enum index_form form);

/* False at the end or at a mistake; bootpkg_index_finish() tells which, failing with MALFORMED. */
bool bootpkg_index_next(struct bootpkg_index_reader *reader, struct bootpkg_index_entry *entry);

BOOTPKG_MUST_USE enum bootpkg_status bootpkg_index_finish(struct bootpkg_index_reader *reader,
                                                          struct bootpkg_error *error);

/* Read again the entry at an offset that bootpkg_index_next() gave. */
void bootpkg_index_entry_at(struct bootpkg_span text, enum index_form form, uint32_t offset,
                            struct bootpkg_index_entry *entry);

#endif
