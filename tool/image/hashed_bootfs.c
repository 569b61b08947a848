#include "tool/image/hashed_bootfs.h"
#include "boot/zbi.h"
#include "tool/formats/decoding_thread.h"
#include "tool/image/store.h"
#include "tool/support/hashing.h"
#include <stdlib.h>

static bool is_below_blob(const struct bootpkg_bootfs_entry *entry)
{
    return span_starts_with(entry->name, TEXT("blob/"));
}

/* False if the directory is unsound, or never comes. Nothing that lies after it is read. */
static bool await_entries(struct decoding_thread *thread, struct bootpkg_span bytes,
                          bootfs_entries *entries)
{
    struct bootpkg_bootfs bootfs;
    if (!await_decoded(thread, span_first(bytes, BOOTFS_HEADER_SIZE)) ||
        bootpkg_bootfs_open(bytes, &bootfs, NULL) != BOOTPKG_OK ||
        !await_decoded(thread, bootfs.directory))
        return false;
    for (struct bootpkg_bootfs_entry entry = {0}; entry.next < bootfs.directory.size;) {
        if (entries->count == BOOTFS_MAX_ENTRIES ||
            bootpkg_bootfs_check(&bootfs, entry.next, &entry, NULL) != BOOTPKG_OK)
            return false;
        APPEND(*entries, entry);
    }
    return true;
}

/* All empty bodies count as one, which comes first. */
static int compare_bodies(const void *a, const void *b)
{
    const struct bootpkg_span *first = a, *second = b;
    if (first->size && second->size && first->data != second->data)
        return first->data < second->data ? -1 : 1;
    return (first->size > second->size) - (first->size < second->size);
}

/* No byte is in two of them, so however entries overlap, no byte is hashed twice. */
static span_list separate_bodies(struct bootpkg_span bytes, bootfs_entries entries,
                                 enum hashed_files which)
{
    span_list bodies = {0}, separate = {0};
    FOR_EACH (entry, entries) {
        if (entry->contents.size && (which == ALL_FILES || is_below_blob(entry)))
            APPEND(bodies, entry->contents);
    }
    SORT(bodies, compare_bodies);
    APPEND(separate, span_first(bytes, 0));
    FOR_EACH (body, bodies) {
        struct bootpkg_span last = separate.items[separate.count - 1];
        if (body->data >= last.data + last.size)
            APPEND(separate, *body);
    }
    free(bodies.items);
    return separate;
}

const struct bootpkg_hash *known_root(const struct hashed_bootfs *bootfs, struct bootpkg_span body)
{
    if (!bootfs->bodies.count)
        return NULL;
    const struct bootpkg_span *found =
        bsearch(&body, bootfs->bodies.items, bootfs->bodies.count, sizeof body, compare_bodies);
    return found ? &bootfs->roots[found - bootfs->bodies.items] : NULL;
}

static bool are_blobs_sound(const struct hashed_bootfs *bootfs, bootfs_entries entries)
{
    FOR_EACH (entry, entries) {
        if (!is_below_blob(entry))
            continue;
        const struct bootpkg_hash *root = known_root(bootfs, entry->contents);
        if (!root ||
            !span_equal(span_after(entry->name, strlen("blob/")), bootpkg_text(HASH(root))))
            return false;
    }
    return true;
}

static bool await_body(void *thread, struct bootpkg_span body)
{
    return await_decoded(thread, body);
}

struct hashed_bootfs *decompress_and_hash(const struct bootpkg_zbi_item *item,
                                          enum hashed_files which)
{
    struct hashed_bootfs *bootfs = allocate(1, sizeof *bootfs);
    struct bootpkg_span bytes;
    struct decoding_thread *thread = start_decoding_thread(item, &bytes, &bootfs->error);
    bootfs->item_crc = bootpkg_zbi_crc(item->header, item->payload, hash_backends());
    if (!thread)
        return bootfs;

    bootfs_entries entries = {0};
    if (await_entries(thread, bytes, &entries)) {
        bootfs->bodies = separate_bodies(bytes, entries, which);
        bootfs->roots = hash_arriving_blobs(bootfs->bodies, await_body, thread);
    }
    bootfs->bytes = join_decoding_thread(thread, &bootfs->error);
    bootfs->are_blobs_sound =
        bootfs->bytes.data && bootfs->roots && are_blobs_sound(bootfs, entries);
    free(entries.items);
    return bootfs;
}
