#include "resolver/package/package.h"
#include "url/name.h"

/*@ requires \valid(directory) && has_rows(*directory) && reportable(error); assigns *error; */
static enum bootpkg_status check_clashes(const struct node *directory, struct bootpkg_error *error)
{
    struct bootpkg_table table = bootpkg_node_table(directory);
    struct bootpkg_span path;
    if (bootpkg_table_find_clash(&table, &path))
        return FAIL(error, BOOTPKG_MALFORMED,
                    "'%s%.*s' is repeated, or is both a file and a directory",
                    directory->kind == NODE_META_DIRECTORY ? "meta/" : "", SPAN(path));
    return BOOTPKG_OK;
}

/*@ requires \valid(root) && has_rows(*root) && reportable(error); assigns *error; */
static enum bootpkg_status check_meta_files(const struct node *root, struct bootpkg_error *error)
{
    /*@ loop assigns i; loop variant root->far.entries.size - i; */
    for (size_t i = 0; i < far_count(&root->far); i++) {
        struct bootpkg_span path = far_name(&root->far, i);
        const char *broken = bootpkg_check_resource(path);
        if (broken && (span_starts_with(path, TEXT("meta/")) || !bootpkg_utf8_valid(path)))
            return FAIL(error, BOOTPKG_MALFORMED, "'%.*s': %s", SPAN(path), broken);
    }
    struct node meta = bootpkg_meta_directory(root);
    return check_clashes(&meta, error);
}

/* Sets `*lines_to_sort` to 0 if the lines are in order, and else to their number. */
/*@ requires readable(text) && text.size <= UINT32_MAX;
    requires \valid(lines_to_sort) && reportable(error);
    assigns *lines_to_sort, *error; */
static enum bootpkg_status check_lines(struct bootpkg_span text, uint32_t *lines_to_sort,
                                       struct bootpkg_error *error)
{
    struct bootpkg_line line = {0};
    uint32_t count = 0;
    bool is_sorted = true;
    /*@ loop invariant readable(line.key);
        loop assigns line, count, is_sorted; loop variant text.size - line.next; */
    while (line.next < text.size) {
        struct bootpkg_line last = line;
        line = bootpkg_line_at(text, last.next);
        count++;
        struct bootpkg_span path = line.key;
        const char *broken = bootpkg_line_check(text, last.next, &line);
        if (!broken)
            broken = bootpkg_check_resource(path);
        if (!broken && span_skip(&path, TEXT("meta")) && (!path.size || path.data[0] == '/'))
            broken = "a blob cannot be under meta/";
        if (broken)
            return FAIL(error, BOOTPKG_MALFORMED, CONTENTS_PATH ": line %u: %s", count, broken);
        is_sorted = is_sorted && bootpkg_span_compare(last.key, line.key) <= 0;
    }
    *lines_to_sort = is_sorted ? 0 : count;
    return BOOTPKG_OK;
}

static void attach_order(struct node *root, const struct line_order *order)
{
    root->contents_order = order ? order->offsets : NULL;
    root->range.end = order ? order->count : (uint32_t)root->contents.size;
}

static void attach_contents(struct node *root)
{
    root->contents = bootpkg_far_find(&root->far, TEXT(CONTENTS_PATH));
    attach_order(root, bootpkg_memo_order(&root->resolver->memo, root->slot));
}

OWN_FRAME static enum bootpkg_status decode(struct node *root, struct bootpkg_span bytes,
                                            struct bootpkg_error *error)
{
    struct bootpkg_memo *memo = &shared_state(root->resolver)->memo;
    if (bytes.size > UINT32_MAX)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "it must be under 4 GiB");
    TRY(bootpkg_far_open(bytes, &root->far, error));
    attach_contents(root);
    if (!root->contents.data)
        return FAIL(error, BOOTPKG_MALFORMED, CONTENTS_PATH " is missing");

    uint32_t lines_to_sort;
    TRY(check_meta_files(root, error));
    TRY(check_lines(root->contents, &lines_to_sort, error));
    if (lines_to_sort) {
        attach_order(root, bootpkg_memo_sort(memo, root->slot, root->contents, lines_to_sort));
        if (!root->contents_order)
            return FAIL(error, BOOTPKG_NO_WORKSPACE,
                        CONTENTS_PATH
                        " is not sorted, and the workspace has no room to sort its %u lines",
                        lines_to_sort);
    }
    TRY(check_clashes(root, error));
    if (bootpkg_memo_mark(memo, root->slot, MARK_DECODED))
        atomic_fetch_add(&memo->packages_decoded, 1);
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_package_load(const struct bootpkg_resolver *resolver,
                                         const struct bootpkg_hash *hash,
                                         struct bootpkg_package *package,
                                         struct bootpkg_error *error)
{
    struct bootpkg_store *store = resolver->store;
    struct bootpkg_hash_text name = bootpkg_hash_text(hash);
    struct bootpkg_location location;
    uint32_t slot;
    TRY(bootpkg_store_find(store, span_of(name.digits, HASH_DIGITS), &slot, error));
    TRY(store_admit_meta_far(store, slot, error));
    TRY(store->ops->locate(store, slot, &location, error));
    struct node *root = memset(&package->root, 0, sizeof package->root);
    *root = (struct node){
        .resolver = resolver, .kind = NODE_CONTENT_DIRECTORY, .slot = slot, .is_executable = true};
    enum bootpkg_status status = BOOTPKG_OK;
    if (bootpkg_memo_has(&resolver->memo, slot, MARK_DECODED)) {
        root->far = bootpkg_far_reopen(location.bytes);
        attach_contents(root);
    } else {
        status = decode(root, location.bytes, error);
    }
    if (status != BOOTPKG_OK) {
        memset(package, 0, sizeof *package);
        return BLAME(error, status, "meta.far %s", name.digits);
    }
    package->hash = *hash;
    package->is_packaged = true;
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_package_open(const struct bootpkg_resolver *resolver,
                                         const struct bootpkg_hash *hash,
                                         struct bootpkg_package *package,
                                         struct bootpkg_error *error)
{
    struct bootpkg_hash wanted = *hash; /* it may lie in `*package` */
    memset(package, 0, sizeof *package);
    return bootpkg_package_load(resolver, &wanted, package, error);
}
