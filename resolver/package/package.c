#include "resolver/package/package.h"
#include "base/sort.h"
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

static int compare_lines(const void *context, uint32_t a, uint32_t b)
{
    const struct bootpkg_span *text = context;
    return bootpkg_span_compare(bootpkg_line_at(*text, a).key, bootpkg_line_at(*text, b).key);
}

/* Leaves the number of lines and their sorted offsets in the workspace, for good. */
static enum bootpkg_status sort_lines(const struct node *root, uint32_t count,
                                      struct bootpkg_error *error)
{
    struct bootpkg_workspace *workspace = &shared_state(root->resolver)->workspace;
    uint32_t *order = workspace_take(workspace, (count + 1ull) * sizeof *order);
    if (!order)
        return FAIL(error, BOOTPKG_NO_WORKSPACE,
                    CONTENTS_PATH
                    " is not sorted, and the workspace has no room to sort its %u lines",
                    count);
    order[0] = count;
    for (uint32_t i = 1, offset = 0; i <= count; i++) {
        order[i] = offset;
        offset = bootpkg_line_at(root->contents, offset).next;
    }
    bootpkg_sort(order + 1, count, compare_lines, &root->contents);

    uint32_t place = (uint32_t)(((uint8_t *)order - workspace->bytes) / 8);
    atomic_fetch_or(&root->resolver->store->slots[root->slot], place << SLOT_ORDER_SHIFT);
    return BOOTPKG_OK;
}

/* The library's one lock: workspace cannot be given back, so only one thread may take it. */
static enum bootpkg_status sort_once(const struct node *root, uint32_t count,
                                     struct bootpkg_error *error)
{
    _Atomic uint32_t *slot = &root->resolver->store->slots[root->slot];
    uint32_t state;
    do
        state = atomic_fetch_or(slot, SLOT_SORTING);
    while (state & SLOT_SORTING);
    enum bootpkg_status status =
        state >> SLOT_ORDER_SHIFT ? BOOTPKG_OK : sort_lines(root, count, error);
    atomic_fetch_and(slot, ~(uint32_t)SLOT_SORTING);
    return status;
}

static void attach_order(struct node *root)
{
    uint32_t place = atomic_load(&root->resolver->store->slots[root->slot]) >> SLOT_ORDER_SHIFT;
    const uint32_t *order = (const uint32_t *)(root->resolver->workspace.bytes + 8ull * place);
    root->contents_order = place ? order + 1 : NULL;
    root->range.end = place ? order[0] : (uint32_t)root->contents.size;
}

static void attach_contents(struct node *root)
{
    root->contents = bootpkg_far_find(&root->far, TEXT(CONTENTS_PATH));
    attach_order(root);
}

OWN_FRAME static enum bootpkg_status decode(struct node *root, struct bootpkg_span bytes,
                                            struct bootpkg_error *error)
{
    _Atomic uint32_t *slot = &root->resolver->store->slots[root->slot];
    if (bytes.size > UINT32_MAX)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "it must be under 4 GiB");
    TRY(bootpkg_far_open(bytes, &root->far, error));
    attach_contents(root);
    if (!root->contents.data)
        return FAIL(error, BOOTPKG_MALFORMED, CONTENTS_PATH " is missing");

    uint32_t lines_to_sort;
    TRY(check_meta_files(root, error));
    TRY(check_lines(root->contents, &lines_to_sort, error));
    if (lines_to_sort && !root->contents_order) {
        TRY(sort_once(root, lines_to_sort, error));
        attach_order(root);
    }
    TRY(check_clashes(root, error));
    if (!(atomic_fetch_or(slot, SLOT_DECODED) & SLOT_DECODED))
        atomic_fetch_add(&shared_state(root->resolver)->packages_decoded, 1);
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
    if (atomic_load(&store->slots[slot]) & SLOT_DECODED) {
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
