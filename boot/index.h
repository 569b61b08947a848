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

/*@ assigns \nothing; */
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

/*@ predicate is_reader(struct bootpkg_index_reader reader) =
        readable(reader.text) && reader.next_line <= reader.text.size <= UINT32_MAX &&
        is_json(reader.json);
    logic integer unread(struct bootpkg_index_reader reader) = reader.form == INDEX_JSON ?
        left(reader.json) : reader.text.size - reader.next_line; */

/* The spans may point into the buffers. */
struct bootpkg_index_entry {
    uint32_t offset;
    struct bootpkg_span name, variant, hash_text;
    bool is_reachable; /* a URL can name only variant 0 */
    struct bootpkg_json_string key_buffer, value_buffer;
};

/*@ predicate has_spans(struct bootpkg_index_entry *entry) =
        readable(entry->name) && readable(entry->variant) && readable(entry->hash_text); */

/*@ requires readable(text) && text.size <= UINT32_MAX;
    assigns \nothing; ensures is_reader(\result) && unread(\result) <= text.size; */
struct bootpkg_index_reader bootpkg_index_read(struct bootpkg_span text, enum index_form form);

/* False at the end or at a mistake; bootpkg_index_finish() tells which, failing with MALFORMED. */
/*@ requires \valid(reader) && is_reader(*reader) && \valid(entry);
    assigns *reader, *entry;
    ensures is_reader(*reader);
    ensures \result ==>
        unread(*reader) + MIN_INDEX_ENTRY <= unread(\old(*reader)) && has_spans(entry); */
bool bootpkg_index_next(struct bootpkg_index_reader *reader, struct bootpkg_index_entry *entry);

/*@ requires \valid(reader) && is_reader(*reader) && reportable(error); assigns *reader, *error; */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_index_finish(struct bootpkg_index_reader *reader,
                                                          struct bootpkg_error *error);

/* Read again the entry at an offset that bootpkg_index_next() gave. */
/*@ requires readable(text) && text.size <= UINT32_MAX && \valid(entry);
    assigns *entry; ensures has_spans(entry); */
void bootpkg_index_entry_at(struct bootpkg_span text, enum index_form form, uint32_t offset,
                            struct bootpkg_index_entry *entry);

#endif
