#include "tool/image/files.h"
#include "resolver/package/node.h"
#include "tool/support/hashing.h"

stored_files boot_files(const struct bootpkg_resolver *resolver)
{
    const struct bootpkg_table *boot = resolver->boot;
    stored_files files = {0};
    for (uint32_t slot = 0; slot < boot->range.end; slot++)
        APPEND(files, (struct stored_file){
                          bootfs_name(boot->bootfs, boot->order[slot]),
                          bootfs_body(boot->bootfs, boot->order[slot]),
                          own_name((const struct bootpkg_bootfs_store *)resolver->store, slot)});
    return files;
}

stored_files far_files(const struct bootpkg_far *far)
{
    stored_files files = {0};
    for (size_t i = 0; i < far_count(far); i++) {
        struct bootpkg_far_file file = bootpkg_far_at(far, i);
        APPEND(files, (struct stored_file){file.name, file.contents, NO_SPAN});
    }
    return files;
}

stored_files package_blobs(const struct bootpkg_package *package)
{
    if (!package->is_packaged)
        return (stored_files){0};
    const struct node *root = node_of(&package->root);
    struct bootpkg_store *store = root->resolver->store;
    struct bootpkg_table table = bootpkg_node_table(root);
    stored_files files = {0};
    for (uint32_t position = 0, next, slot; position < table.range.end; position = next) {
        struct stored_file file = {bootpkg_table_path(&table, position, &next), NO_SPAN,
                                   content_line(root, position).hash_text};
        struct bootpkg_location location;
        if (bootpkg_store_find(store, file.hash_text, &slot, NULL) == BOOTPKG_OK &&
            store->ops->locate(store, slot, &location, NULL) == BOOTPKG_OK) {
            file.bytes = location.bytes;
            file.hash_text = store->ops->name(store, slot); /* in lower case */
        }
        APPEND(files, file);
    }
    return files;
}

static int compare_paths(const void *a, const void *b)
{
    return bootpkg_span_compare(((const struct stored_file *)a)->path,
                                ((const struct stored_file *)b)->path);
}

stored_files all_files(const struct bootpkg_package *package)
{
    const struct node *root = node_of(&package->root);
    if (!package->is_packaged)
        return boot_files(root->resolver);
    stored_files files = package_blobs(package), archived = far_files(&root->far);
    FOR_EACH (file, archived) {
        if (span_starts_with(file->path, TEXT("meta/")))
            APPEND(files, *file);
    }
    SORT(files, compare_paths);
    return files;
}

static struct bootpkg_hash *roots_of(stored_files files, bool trust_stated)
{
    span_list bodies = {0};
    FOR_EACH (file, files)
        APPEND(bodies, trust_stated && file->hash_text.data ? NO_SPAN : file->bytes);
    struct bootpkg_hash *roots = hash_blobs(bodies), stated;
    for (size_t i = 0; trust_stated && i < files.count; i++)
        if (bootpkg_hash_parse(files.items[i].hash_text, &stated))
            roots[i] = stated;
    return roots;
}

struct bootpkg_hash *stated_roots(stored_files files)
{
    return roots_of(files, true);
}

struct bootpkg_hash *actual_roots(stored_files files)
{
    return roots_of(files, false);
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

struct bootpkg_package boot_package(const struct bootpkg_resolver *resolver)
{
    struct bootpkg_package package = {0};
    return bootpkg_lookup_boot(resolver, &package.root, NULL) == BOOTPKG_OK
               ? package
               : (struct bootpkg_package){0};
}
