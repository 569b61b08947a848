#include "tool/image/store.h"
#include "boot/bootfs.h"
#include "tool/support/hashing.h"
#include "tool/support/report.h"
#include <stdlib.h>

/* Sorting takes 4 bytes for each line of meta/contents, and a line has over 64. */
enum {
    BYTES_PER_SORTING_BYTE = 16
};

static struct bootpkg_options library_options(struct bootpkg_options options)
{
    options.backends = hash_backends();
    if (options.verify == BOOTPKG_VERIFY_ALL)
        options.verify = BOOTPKG_VERIFY_OPEN;
    return options;
}

/* Enough to sort any meta/contents among these bytes. Pages that stay unused cost nothing. */
static size_t room_to_sort(size_t stored_bytes)
{
    return stored_bytes / BYTES_PER_SORTING_BYTE;
}

struct store *open_bootfs(const char *path, struct bootpkg_span bootfs,
                          struct bootpkg_options options)
{
    struct store *store = NEW(struct store, .bootfs = bootfs);
    size_t size = bootpkg_workspace_size(bootfs) + room_to_sort(bootfs.size);
    void *workspace = allocate(size, 1);
    struct bootpkg_error error;
    options = library_options(options);
    if (bootpkg_open(bootfs, &options, workspace, size, &store->resolver, &error) != BOOTPKG_OK) {
        store->index_failure = text_from("%s", error.message);
        or_die(bootpkg_open_unindexed(bootfs, &options, workspace, size, &store->resolver, &error),
               path, &error);
    }
    return store;
}

struct store *open_blobs(blob_list blobs, struct bootpkg_options options)
{
    struct store *store = NEW(struct store, .blobs = blobs);
    size_t stored_bytes = 0;
    FOR_EACH (blob, blobs)
        stored_bytes += blob->bytes.size;
    size_t size = bootpkg_blobs_workspace_size(blobs.count, NO_SPAN) + room_to_sort(stored_bytes);
    struct bootpkg_error error;
    options = library_options(options);
    or_die(bootpkg_blobs_open(blobs.items, blobs.count, NO_SPAN, &options, allocate(size, 1), size,
                              &store->resolver, &error),
           "blobs", &error);
    return store;
}

bootfs_entries read_bootfs_entries(const char *path, struct bootpkg_span bytes)
{
    struct bootpkg_bootfs bootfs;
    struct bootpkg_error error;
    bootfs_entries entries = {0};
    or_die(bootpkg_bootfs_open(bytes, &bootfs, &error), path, &error);
    for (struct bootpkg_bootfs_entry entry = {0}; entry.next < bootfs.directory.size;) {
        or_die(bootpkg_bootfs_check(&bootfs, entry.next, &entry, &error), path, &error);
        APPEND(entries, entry);
    }
    return entries;
}

static int compare_boot_files(const void *a, const void *b)
{
    return bootpkg_bootfs_compare(((const struct stored_file *)a)->path,
                                  ((const struct stored_file *)b)->path);
}

/* Opening has checked every entry. */
stored_files boot_files(struct store *store)
{
    struct bootpkg_bootfs bootfs;
    if (store->boot_files.count || bootpkg_bootfs_open(store->bootfs, &bootfs, NULL) != BOOTPKG_OK)
        return store->boot_files;
    for (struct bootpkg_bootfs_entry entry = {0};
         bootpkg_bootfs_check(&bootfs, entry.next, &entry, NULL) == BOOTPKG_OK;) {
        struct bootpkg_span root = entry.name;
        bool is_blob = span_skip(&root, TEXT("blob/")) && bootpkg_is_blob_name(root);
        APPEND(store->boot_files, (struct stored_file){.path = entry.name,
                                                       .size = entry.contents.size,
                                                       .bytes = entry.contents,
                                                       .hash_text = is_blob ? root : NO_SPAN});
    }
    SORT(store->boot_files, compare_boot_files);
    return store->boot_files;
}

struct bootpkg_span boot_file(struct store *store, const char *path)
{
    stored_files files = boot_files(store);
    struct stored_file wanted = {.path = bootpkg_text(path)};
    const struct stored_file *found =
        files.count ? bsearch(&wanted, files.items, files.count, sizeof wanted, compare_boot_files)
                    : NULL;
    return found ? found->bytes : NO_SPAN;
}

static void note_damage(const struct bootpkg_node *file, struct map *reported, text_list *messages)
{
    struct bootpkg_span bytes;
    struct bootpkg_error error;
    if (bootpkg_read(file, &bytes, &error) != BOOTPKG_OK &&
        set_add(reported, bootpkg_text(error.message)))
        APPEND(*messages, text_from("%s", error.message));
}

text_list damaged_blobs(struct store *store)
{
    text_list messages = {0};
    if (store->are_blobs_sound || verify_all_blobs(store->resolver, NULL, NULL))
        return messages;
    struct map reported = {0};
    struct bootpkg_node boot = boot_package(store).root, node;
    stored_files files = boot_files(store);
    FOR_EACH (file, files) {
        if (bootpkg_lookup(&boot, file->path, 0, &node, NULL) == BOOTPKG_OK)
            note_damage(&node, &reported, &messages);
    }
    FOR_EACH (blob, store->blobs) {
        if (bootpkg_lookup_blob(store->resolver, &blob->root, 0, &node, NULL) == BOOTPKG_OK)
            note_damage(&node, &reported, &messages);
    }
    return messages;
}

struct bootpkg_span read_below(const struct bootpkg_node *directory, struct bootpkg_span path,
                               struct bootpkg_error *error)
{
    struct bootpkg_node file;
    struct bootpkg_span bytes = NO_SPAN;
    if (bootpkg_lookup(directory, path, BOOTPKG_LOOKUP_FILE, &file, error) == BOOTPKG_OK &&
        bootpkg_read(&file, &bytes, error) != BOOTPKG_OK)
        bootpkg_error_prefix(error, "%.*s", SPAN(path));
    return bytes;
}

struct bootpkg_package boot_package(const struct store *store)
{
    struct bootpkg_package package = {0};
    if (bootpkg_lookup_boot(store->resolver, &package.root, NULL) != BOOTPKG_OK)
        return (struct bootpkg_package){0};
    return package;
}
