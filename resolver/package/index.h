/* The package index, in either form: "NAME/VARIANT=HASH" lines, or the RFC's JSON object. */
#ifndef BOOTPKG_RESOLVER_PACKAGE_INDEX_H
#define BOOTPKG_RESOLVER_PACKAGE_INDEX_H

#include "base/json.h"
#include "base/status.h"
#include "resolver/store/workspace.h"
#include <bootpkg/resolver.h>

#define INDEX_LINES_PATH "data/bootfs_packages"
#define INDEX_JSON_PATH "pkg_map"

/* Reads an index in the order written. */
struct bootpkg_index_reader {
    struct bootpkg_span text;
    bool is_json;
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

struct bootpkg_index_reader bootpkg_index_read(struct bootpkg_span text, bool is_json);

/* False at the end or at a mistake; bootpkg_index_finish() tells which, failing with MALFORMED. */
bool bootpkg_index_next(struct bootpkg_index_reader *reader, struct bootpkg_index_entry *entry);
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_index_finish(struct bootpkg_index_reader *reader,
                                                          struct bootpkg_error *error);

/* A checked index, with its variant-0 entries in order of name. */
struct bootpkg_index {
    struct bootpkg_span text;
    bool is_json;
    uint32_t *offsets;
    uint32_t count;
};

/* No entry of either form is shorter than 68 bytes. */
static inline size_t index_workspace(struct bootpkg_span text)
{
    return workspace_piece(text.size / 68 * sizeof(uint32_t));
}

BOOTPKG_MUST_USE enum bootpkg_status bootpkg_index_open(struct bootpkg_span text, bool is_json,
                                                        struct bootpkg_workspace *workspace,
                                                        struct bootpkg_index *index,
                                                        struct bootpkg_error *error);

/* If a name is repeated the last one wins, as upstream has it. */
bool bootpkg_index_find(const struct bootpkg_index *index, struct bootpkg_span name,
                        struct bootpkg_hash *hash);

/* Fill a cleared `*package` with the first name from `*row` on, and move past it. */
bool bootpkg_index_step(const struct bootpkg_index *index, uint32_t *row,
                        struct bootpkg_named_package *package);

#endif
