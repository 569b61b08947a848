#include "resolver/package/package.h"
#include "url/name.h"

/*@ requires \valid_read(table) && is_table(*table) && reportable(error); assigns *error; */
static enum bootpkg_status check_clashes(const struct bootpkg_table *table,
                                         struct bootpkg_error *error)
{
    struct bootpkg_span path;
    if (bootpkg_table_find_clash(table, &path))
        return FAIL(error, BOOTPKG_MALFORMED,
                    "'%s%.*s' is repeated, or is both a file and a directory",
                    table->far ? "meta/" : "", SPAN(path));
    return BOOTPKG_OK;
}

/* What one pass over a table's paths tells of their order. It starts as zeros. */
struct path_order {
    struct bootpkg_span last;
    uint32_t count;
    bool is_unsorted;
    bool may_clash; /* a path may be repeated, or be another's directory */
};

/*@ requires \valid(order) && readable(order->last) && readable(path);
    assigns *order; ensures readable(order->last) && order->count <= \old(order->count) + 1; */
static void note_path(struct path_order *order, struct bootpkg_span path)
{
    size_t common = bootpkg_span_common(order->last, path);
    if (common < order->last.size)
        order->is_unsorted |= load8(path, common) < load8(order->last, common);
    else if (order->count)
        order->may_clash |= load8(path, common) <= '/';
    order->last = path;
    order->count++;
}

/*@ requires \valid(far) && is_far(*far) && reportable(error); assigns *error; */
static enum bootpkg_status check_meta_files(const struct bootpkg_far *far,
                                            struct bootpkg_error *error)
{
    struct path_order order = {0};
    /*@ loop invariant readable(order.last);
        loop assigns i, order; loop variant far->entries.size - i; */
    for (size_t i = 0; i < far_count(far); i++) {
        struct bootpkg_span path = far_name(far, i);
        const char *broken = bootpkg_check_resource(path);
        if (broken && (span_starts_with(path, TEXT("meta/")) || !bootpkg_utf8_valid(path)))
            return FAIL(error, BOOTPKG_MALFORMED, "'%.*s': %s", SPAN(path), broken);
        note_path(&order, path);
    }
    if (!order.may_clash)
        return BOOTPKG_OK;
    struct bootpkg_table meta = {.far = far};
    meta.range = bootpkg_meta_range(far);
    return check_clashes(&meta, error);
}

/*@ requires readable(path); assigns \nothing; */
static bool is_under_meta(struct bootpkg_span path)
{
    return load32(path, 0) == load32(TEXT("meta"), 0) && (path.size == 4 || load8(path, 4) == '/');
}

/*@ requires readable(text) && text.size <= UINT32_MAX && \valid(order) && reportable(error);
    assigns *order, *error; ensures order->count <= text.size; */
static enum bootpkg_status check_lines(struct bootpkg_span text, struct path_order *order,
                                       struct bootpkg_error *error)
{
    *order = (struct path_order){0};
    /*@ loop invariant readable(order->last) && order->count <= offset <= text.size;
        loop assigns offset, *order; loop variant text.size - offset; */
    for (uint32_t offset = 0; offset < text.size;) {
        struct bootpkg_line line = bootpkg_line_at(text, offset);
        const char *broken = bootpkg_line_check(text, offset, &line);
        if (!broken)
            broken = bootpkg_check_resource(line.key);
        if (!broken && is_under_meta(line.key))
            broken = "a blob cannot be under meta/";
        if (broken)
            return FAIL(error, BOOTPKG_MALFORMED, CONTENTS_PATH ": line %u: %s", order->count + 1,
                        broken);
        note_path(order, line.key);
        offset = line.next;
    }
    return BOOTPKG_OK;
}

/* There is no order if the lines need no sorting. */
/*@ requires \valid(root);
    assigns root->contents_order, root->range.end;
    ensures root->contents_order == order.offsets &&
        (order.offsets ==> root->range.end == order.count); */
static void attach_order(struct directory *root, struct line_order order)
{
    root->contents_order = order.offsets;
    root->range.end = order.offsets ? order.count : (uint32_t)root->contents.size;
}

/*@ requires has_group(memo, slot) && are_together(memo->groups, memo);
    requires is_output(root, memo) && !are_together(root, error) &&
        root->kind == NODE_CONTENT_DIRECTORY;
    requires readable(bytes) && reportable(error);
    assigns memo->groups[slot / 16], memo->packages_decoded, *error;
    assigns root->far, root->contents, root->contents_order, root->range.end;
    ensures \result == BOOTPKG_OK && root->contents_order ==>
        orders(root->contents_order, root->range.end) &&
        are_together(root->contents_order, memo); */
static enum bootpkg_status decode(struct bootpkg_memo *memo, uint32_t slot,
                                  struct bootpkg_span bytes, struct directory *root,
                                  struct bootpkg_error *error)
{
    if (bytes.size > UINT32_MAX)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "it must be under 4 GiB");
    TRY(bootpkg_far_open(bytes, &root->far, error));
    root->contents = bootpkg_far_find(&root->far, TEXT(CONTENTS_PATH));
    if (!root->contents.data)
        return FAIL(error, BOOTPKG_MALFORMED, CONTENTS_PATH " is missing");
    attach_order(root, (struct line_order){0});

    struct path_order order;
    TRY(check_meta_files(&root->far, error));
    TRY(check_lines(root->contents, &order, error));
    if (order.is_unsorted) {
        attach_order(root, bootpkg_memo_sort(memo, slot, root->contents, order.count));
        if (!root->contents_order)
            return FAIL(error, BOOTPKG_NO_WORKSPACE,
                        CONTENTS_PATH
                        " is not sorted, and the workspace has no room to sort its %u lines",
                        order.count);
    }
    struct bootpkg_table contents = bootpkg_directory_table(root);
    if (order.is_unsorted || order.may_clash)
        TRY(check_clashes(&contents, error));
    if (bootpkg_memo_mark(memo, slot, MARK_DECODED))
        atomic_fetch_add(&memo->packages_decoded, 1);
    return BOOTPKG_OK;
}

/*@ assigns \nothing; */
static struct extent extent_in(struct bootpkg_span whole, struct bootpkg_span part)
{
    return (struct extent){(uint32_t)((uintptr_t)part.data - (uintptr_t)whole.data),
                           (uint32_t)part.size};
}

/*@ requires is_resolver(resolver) && slot < slots_in(store_of(resolver));
    requires has_name(store_of(resolver), slot) && is_output(node, resolver) && reportable(error);
    assigns MEMO(resolver), *node, *error;
    ensures \result == BOOTPKG_OK ==>
        belongs_to(node->view, resolver) && node->view.kind == NODE_CONTENT_DIRECTORY; */
OWN_FRAME static enum bootpkg_status make_root(const struct bootpkg_resolver *resolver,
                                               uint32_t slot, struct bootpkg_node *node,
                                               struct bootpkg_error *error)
{
    struct bootpkg_body meta_far;
    TRY(bootpkg_store_get(store_of(resolver), slot, USE_AS_META_FAR, &meta_far, error));
    struct bootpkg_span bytes = meta_far.bytes;
    struct bootpkg_memo *memo = memo_of(resolver);
    struct directory root = {.kind = NODE_CONTENT_DIRECTORY};
    if (bootpkg_memo_has(memo, slot, MARK_DECODED)) {
        root.far = bootpkg_far_reopen(bytes);
        root.contents = bootpkg_far_find(&root.far, TEXT(CONTENTS_PATH));
        attach_order(&root, bootpkg_memo_order(memo, slot));
    } else {
        enum bootpkg_status status = decode(memo, slot, bytes, &root, error);
        if (status != BOOTPKG_OK) {
            struct bootpkg_span name = bootpkg_store_name(store_of(resolver), slot);
            return BLAME(error, status, "meta.far %.*s", SPAN(name));
        }
    }
    *node = (struct bootpkg_node){{0}};
    *node_to_fill(node) = (struct node){
        .resolver = resolver,
        .kind = root.kind,
        .slot = slot,
        .is_executable = true,
        .range = root.range,
        .far_entries = extent_in(bytes, root.far.entries),
        .far_names = extent_in(bytes, root.far.names),
        .contents = extent_in(bytes, root.contents),
        .contents_order = root.contents_order,
    };
    return BOOTPKG_OK;
}

/*@ requires is_resolver(resolver) && \valid_read(hash) && is_output(package, resolver) &&
        reportable(error);
    assigns STATE(resolver), *package, *error; ensures stays_true(resolver);
    ensures \result == BOOTPKG_OK ==> is_package(package, resolver); */
enum bootpkg_status bootpkg_load_meta_far(const struct bootpkg_resolver *resolver,
                                          const struct bootpkg_hash *hash,
                                          struct bootpkg_package *package,
                                          struct bootpkg_error *error)
{
    uint32_t slot;
    TRY(bootpkg_store_find_root(store_of(resolver), hash, &slot, error));
    TRY(bootpkg_store_prepare(store_of(resolver), slot, USE_AS_META_FAR, error));
    TRY(make_root(resolver, slot, &package->root, error));
    package->hash = *hash;
    package->is_packaged = true;
    return BOOTPKG_OK;
}

/*@ requires is_resolver(resolver_of(package)) && is_package(package, resolver_of(package));
    requires is_output(bytes, resolver_of(package)) && \separated(bytes, package);
    requires readable(path) && reportable(error);
    assigns *bytes, *error; ensures readable(*bytes); */
enum bootpkg_status bootpkg_package_meta_file(const struct bootpkg_package *package,
                                              struct bootpkg_span path, struct bootpkg_span *bytes,
                                              struct bootpkg_error *error)
{
    struct directory root;
    *bytes = NO_SPAN;
    if (!package->is_packaged)
        return BOOTPKG_OK;
    TRY(bootpkg_node_directory(node_of(&package->root), &root, error));
    *bytes = bootpkg_far_find(&root.far, path);
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_package_open(const struct bootpkg_resolver *resolver,
                                         const struct bootpkg_hash *hash,
                                         struct bootpkg_package *package,
                                         struct bootpkg_error *error)
{
    struct bootpkg_hash wanted = *hash; /* it may lie in `*package` */
    memset(package, 0, sizeof *package);
    return bootpkg_load_meta_far(resolver, &wanted, package, error);
}
