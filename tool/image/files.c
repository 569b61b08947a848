#include "tool/image/files.h"
#include "base/lines.h"
#include "far/meta.h"
#include "tool/support/hashing.h"

stored_files far_files(const struct bootpkg_far *far)
{
    stored_files files = {0};
    for (size_t i = 0; i < far_count(far); i++) {
        struct bootpkg_far_file file = bootpkg_far_at(far, i);
        APPEND(files, (struct stored_file){
                          .path = file.name, .size = file.contents.size, .bytes = file.contents});
    }
    return files;
}

static int compare_paths(const void *a, const void *b)
{
    return bootpkg_span_compare(((const struct stored_file *)a)->path,
                                ((const struct stored_file *)b)->path);
}

static struct stored_file listed_blob(const struct store *store, struct bootpkg_line line)
{
    struct stored_file file = {.path = line.key, .hash_text = line.hash_text};
    struct bootpkg_hash root;
    struct bootpkg_node blob = {{0}};
    file.is_missing = !bootpkg_hash_parse(line.hash_text, &root) ||
                      bootpkg_lookup_blob(store->resolver, &root, 0, &blob, NULL) != BOOTPKG_OK;
    file.size = bootpkg_stat(&blob).size;
    if (!file.is_missing && !bootpkg_is_blob_name(line.hash_text))
        file.hash_text = bootpkg_text(text_from("%s", HASH(&root)));
    return file;
}

/* Loading has checked meta/contents. Unlike a lookup, it also gives the root of a missing blob. */
stored_files package_blobs(const struct store *store, const struct bootpkg_package *package)
{
    stored_files files = {0};
    struct bootpkg_span text =
        package->is_packaged ? read_below(&package->root, TEXT(CONTENTS_PATH), NULL) : NO_SPAN;
    for (struct bootpkg_line line = {0}; line.next < text.size;) {
        line = bootpkg_line_at(text, line.next);
        APPEND(files, listed_blob(store, line));
    }
    SORT(files, compare_paths);
    return files;
}

struct bootpkg_span meta_far_of(const struct store *store, const struct bootpkg_package *package)
{
    struct bootpkg_node blob;
    struct bootpkg_span bytes;
    if (bootpkg_lookup_blob(store->resolver, &package->hash, 0, &blob, NULL) != BOOTPKG_OK)
        return NO_SPAN;
    return bootpkg_read(&blob, &bytes, NULL) == BOOTPKG_OK ? bytes : NO_SPAN;
}

stored_files all_files(struct store *store, const struct bootpkg_package *package)
{
    if (!package->is_packaged)
        return boot_files(store);
    struct bootpkg_far far = bootpkg_far_reopen(meta_far_of(store, package));
    stored_files files = package_blobs(store, package), archived = far_files(&far);
    FOR_EACH (file, archived) {
        if (span_starts_with(file->path, TEXT("meta/")))
            APPEND(files, *file);
    }
    SORT(files, compare_paths);
    return files;
}

struct bootpkg_hash *stated_roots(stored_files files)
{
    span_list unstated = {0};
    FOR_EACH (file, files)
        APPEND(unstated, file->hash_text.data ? NO_SPAN : file->bytes);
    struct bootpkg_hash *roots = hash_blobs(unstated), stated;
    for (size_t i = 0; i < files.count; i++)
        if (bootpkg_hash_parse(files.items[i].hash_text, &stated))
            roots[i] = stated;
    return roots;
}

struct bootpkg_hash *actual_roots(stored_files files)
{
    span_list bodies = {0};
    FOR_EACH (file, files)
        APPEND(bodies, file->bytes);
    return hash_blobs(bodies);
}
