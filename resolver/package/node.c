/* From a node, through the store's door, to what it stands for. */
#include "resolver/package/node.h"

/*@ requires readable(meta_far);
    assigns \nothing;
    ensures readable(\result) && \result.size <= extent.size &&
        is_within(\result, meta_far.data, meta_far.size); */
static struct bootpkg_span part_of(struct bootpkg_span meta_far, struct extent extent)
{
    return span_first(span_after(meta_far, extent.offset), extent.size);
}

/*@ requires is_input(file) && is_node(*file) && use == USE_AS_DATA;
    requires is_output(body, file->resolver) && \separated(body, file) && reportable(error);
    assigns *body, *error;
    ensures \result == BOOTPKG_OK ==> in_image(body->bytes, store_of(\old(file->resolver)));
    ensures \result == BOOTPKG_OK ==> are_checked(body->bytes, *file); */
enum bootpkg_status bootpkg_node_body(const struct node *file, enum bootpkg_use use,
                                      struct bootpkg_body *body, struct bootpkg_error *error)
{
    *body = (struct bootpkg_body){0};
    if (file->kind == NODE_NONE || node_is_directory(file))
        return FAIL(error, BOOTPKG_NOT_FILE, "not a file");
    struct bootpkg_store *store = store_of(file->resolver);
    if (file->kind == NODE_STORED_FILE)
        return bootpkg_store_get(store, file->slot, use, body, error);

    TRY(bootpkg_store_get(store, file->slot, USE_AS_META_FAR, body, error));
    if (file->kind == NODE_HASH_FILE) {
        *body = (struct bootpkg_body){.bytes = bootpkg_store_name(store, file->slot)};
        return BOOTPKG_OK;
    }
    body->bytes = part_of(body->bytes, (struct extent){file->offset, (uint32_t)file->size});
    body->vmo_offset += file->offset;
    body->image_page += file->offset / PAGE_BYTES;
    return BOOTPKG_OK;
}

/*@ requires is_input(node) && is_node(*node) && node->kind >= NODE_BOOT_DIRECTORY;
    requires is_output(directory, node->resolver) && \separated(directory, node) &&
        reportable(error);
    assigns *directory, *error;
    ensures \result == BOOTPKG_OK ==>
        stands_for(*directory, *node) &&
        points_into(directory->far.bytes, image_of(store_of(node->resolver))); */
enum bootpkg_status bootpkg_node_directory(const struct node *node, struct directory *directory,
                                           struct bootpkg_error *error)
{
    struct bootpkg_body meta_far = {0};
    if (node->kind != NODE_BOOT_DIRECTORY)
        TRY(bootpkg_store_get(store_of(node->resolver), node->slot, USE_AS_META_FAR, &meta_far,
                              error));
    *directory = (struct directory){
        .kind = node->kind,
        .range = node->range,
        .resolver = node->resolver,
        .far = {meta_far.bytes, part_of(meta_far.bytes, node->far_entries),
                part_of(meta_far.bytes, node->far_names)},
        .contents = part_of(meta_far.bytes, node->contents),
        .contents_order = node->contents_order,
    };
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_node_admit(const struct node *node, struct bootpkg_error *error)
{
    struct bootpkg_body body;
    if (node->kind == NODE_NONE || node->kind == NODE_BOOT_DIRECTORY)
        return BOOTPKG_OK;
    enum bootpkg_use use = node->kind == NODE_STORED_FILE ? USE_AS_DATA : USE_AS_META_FAR;
    return bootpkg_store_get(store_of(node->resolver), node->slot, use, &body, error);
}

struct bootpkg_table bootpkg_directory_table(const struct directory *directory)
{
    struct bootpkg_table table = {0};
    if (directory->kind == NODE_BOOT_DIRECTORY)
        table = *boot_table(directory->resolver);
    else if (directory->kind == NODE_META_DIRECTORY)
        table.far = &directory->far;
    else
        table = (struct bootpkg_table){.lines = directory->contents,
                                       .order = directory->contents_order};
    table.range = directory->range;
    return table;
}

struct bootpkg_range bootpkg_meta_range(const struct bootpkg_far *far)
{
    struct bootpkg_range range = {0, (uint32_t)far_count(far), sizeof "meta"};
    /* Nearly always, the archive holds nothing else. */
    if (!span_starts_with(far_name(far, 0), TEXT("meta/")) ||
        !span_starts_with(far_name(far, range.end - 1), TEXT("meta/"))) {
        struct bootpkg_table all = {.far = far, .range.end = range.end};
        bootpkg_table_find_directory(&all, TEXT("meta"), 0, &range);
    }
    return range;
}
