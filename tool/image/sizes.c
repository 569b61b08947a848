#include "tool/image/sizes.h"
#include "tool/support/report.h"

static void count_use(struct sizes *sizes, struct size_row *row, struct stored_file file)
{
    void **slot = map_slot(&sizes->uses_by_root, file.hash_text);
    if (!*slot) {
        *slot = NEW(struct blob_use, .root = text_of(file.hash_text), .size = file.size,
                    .first_use = text_from("%s: %.*s", row->package->name, SPAN(file.path)),
                    .is_in_blobfs = map_get(&sizes->blobfs, file.hash_text));
        APPEND(sizes->blobs, *slot);
    }
    struct blob_use *use = *slot;
    if (use->last_user != row->package) {
        use->last_user = row->package;
        use->packages++;
        APPEND(row->blobs, (struct package_blob){file.path, use});
    }
}

static void count_packages(struct sizes *sizes, struct image *image)
{
    struct catalog catalog = readable_catalog(image);
    FOR_EACH (package, catalog.packages) {
        struct size_row row = {.package = *package};
        stored_files blobs = package_blobs(catalog.store, &row.package->package);
        count_use(
            sizes, &row,
            (struct stored_file){.path = TEXT("meta.far"),
                                 .size = meta_far_of(catalog.store, &row.package->package).size,
                                 .hash_text = bootpkg_text(HASH(&row.package->hash))});
        FOR_EACH (blob, blobs) {
            if (blob->is_missing)
                die("%s: %s: blob %.*s is missing", image->path, row.package->name,
                    SPAN(blob->hash_text));
            count_use(sizes, &row, *blob);
        }
        APPEND(sizes->rows, row);
    }
    FOR_EACH (row, sizes->rows) {
        FOR_EACH (file, row->blobs) {
            if (file->blob->packages > 1)
                row->shared += file->blob->size;
            else
                row->own += file->blob->size;
            if (file->blob->is_in_blobfs)
                row->in_blobfs += file->blob->size;
        }
    }
    FOR_EACH (use, sizes->blobs) {
        sizes->stored += (*use)->size;
        sizes->saved += (*use)->size * ((*use)->packages - 1);
        if ((*use)->is_in_blobfs)
            sizes->in_blobfs += (*use)->size;
    }
}

/* Bodies that no package uses. */
static void count_other_files(struct sizes *sizes, struct image *image)
{
    stored_files files = boot_files(image->store);
    struct map counted = {0};
    FOR_EACH (file, files) {
        if (map_get(&sizes->uses_by_root, file->hash_text))
            set_add(&counted, KEY(file->bytes));
    }
    FOR_EACH (file, files) {
        if (set_add(&counted, KEY(file->bytes))) {
            APPEND(sizes->other_files, *file);
            sizes->other += file->size;
        }
    }
    sizes->bootfs = bootfs_item(image)->uncompressed_size;
    sizes->compressed = bootfs_item(image)->payload.size;
}

const char *row_name(const struct size_row *row)
{
    const struct catalog_package *package = row->package;
    return package->parent ? text_from("%s (in %s)", package->name, package->parent->name)
                           : package->name;
}

void count_sizes(struct sizes *sizes, struct image *image)
{
    count_packages(sizes, image);
    count_other_files(sizes, image);
}
