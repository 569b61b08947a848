#include "resolver/store/bootfs_store.h"

/*@ assigns \nothing; ensures \result == bootfs_of(store); */
static const struct bootpkg_bootfs_store *self(const struct bootpkg_store *store)
{
    return (const struct bootpkg_bootfs_store *)store;
}

/* The first index in `by_body` of a body that does not start before `page`. */
/*@ requires has_entries(store); assigns \nothing; ensures \result <= store->store.slot_count; */
static uint32_t seek_page(const struct bootpkg_bootfs_store *store, uint32_t page)
{
    uint32_t low = 0, high = store->store.slot_count;
    /*@ loop invariant low <= high <= store->store.slot_count;
        loop assigns low, high; loop variant high - low; */
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (body_page(store, store->by_body[middle]) < page)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/*@ requires has_entries(store); assigns \nothing; ensures are_links(\result); */
struct bootpkg_links bootpkg_bootfs_links_at(const struct bootpkg_bootfs_store *store,
                                             uint64_t offset)
{
    if (offset == 0 || offset % PAGE_BYTES || offset > UINT32_MAX)
        return NO_LINKS;
    uint32_t page = (uint32_t)(offset / PAGE_BYTES), first = seek_page(store, page);
    uint32_t end = seek_page(store, page + 1);
    return first < end ? (struct bootpkg_links){store->by_body + first, end - first} : NO_LINKS;
}

/* Being empty does not make a file a link. */
/*@ requires is_store(store); assigns \nothing; ensures are_links(\result); */
static struct bootpkg_links bootfs_links(const struct bootpkg_store *store, uint32_t slot)
{
    return bootpkg_bootfs_links_at(self(store),
                                   (uint64_t)body_page(self(store), slot) * PAGE_BYTES);
}

/*
 * The order of a row below blob/ against a root. Eight bytes nearly always decide it, also of a
 * shorter name: its NUL, like a '/', is below every digit.
 */
/*@ requires has_entries(store) && slot < store->blobs.end && readable(root); assigns \nothing; */
static int compare_with_root(const struct bootpkg_bootfs_store *store, uint32_t slot,
                             struct bootpkg_span root)
{
    uint64_t start_at = (uint64_t)store->files.order[slot] + BOOTFS_ENTRY_SIZE + sizeof "blob";
    uint64_t start = __builtin_bswap64(load64(store->bootfs.directory, start_at));
    uint64_t wanted = __builtin_bswap64(load64(root, 0));
    if (start && start != wanted)
        return start < wanted ? -1 : 1;
    return bootpkg_span_compare(path_below_blob(store, slot), root);
}

/*@ requires is_store(store) && readable(name) && \valid(slot);
    assigns *slot; ensures \result ==> *slot < \old(store->slot_count); */
static bool bootfs_find(const struct bootpkg_store *store, struct bootpkg_span name, uint32_t *slot)
{
    /*@ loop invariant high <= bootfs_of(store)->blobs.end;
        loop assigns low, high; loop variant high - low; */
    for (uint32_t low = self(store)->blobs.begin, high = self(store)->blobs.end; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        int order = compare_with_root(self(store), middle, name);
        if (order == 0) {
            *slot = middle;
            return true;
        }
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

/*@ requires is_store(store); assigns \nothing; ensures readable(\result); */
static struct bootpkg_span bootfs_blob_name(const struct bootpkg_store *store, uint32_t slot)
{
    struct bootpkg_span name = own_name(self(store), slot);
    if (name.size)
        return name;
    struct bootpkg_links links = bootfs_links(store, slot);
    return links.count ? own_name(self(store), links.slots[0]) : NO_SPAN;
}

/*@ requires is_store(store) && slot < store->slot_count && is_output(body, store);
    assigns *body; ensures \result == BOOTPKG_OK && readable(body->bytes); */
static enum bootpkg_status bootfs_locate(struct bootpkg_store *store, uint32_t slot,
                                         struct bootpkg_body *body, struct bootpkg_error *error)
{
    (void)error;
    const struct bootpkg_bootfs *bootfs = &self(store)->bootfs;
    uint32_t position = self(store)->files.order[slot];
    uint32_t offset = bootfs_extent(bootfs, position).offset;
    *body = (struct bootpkg_body){bootfs_body(bootfs, position), self(store)->vmo, offset,
                                  offset / PAGE_BYTES};
    if (self(store)->moved_by_slot && self(store)->moved_by_slot[slot]) {
        const struct bootpkg_moved_body *moved =
            &self(store)->moved[self(store)->moved_by_slot[slot] - 1];
        body->bytes.data = moved->mapping.data;
        body->vmo = moved->vmo;
        body->vmo_offset = 0;
    }
    return BOOTPKG_OK;
}

static const struct bootpkg_store_ops bootfs_ops = {bootfs_find, bootfs_blob_name, bootfs_locate,
                                                    bootfs_links};

size_t bootpkg_bootfs_store_workspace(size_t entries, size_t afterwards)
{
    size_t array = workspace_piece(entries * sizeof(uint32_t));
    size_t rest = workspace_piece(entries) + afterwards;
    return sizeof(struct bootpkg_bootfs_store) + 2 * array + (rest > array ? rest : array);
}

/*@ requires holds_bootfs(bootfs) && !are_together(bootfs, workspace) &&
        !are_together(bootfs, error);
    requires entries <= BOOTFS_MAX_ENTRIES;
    requires is_workspace(workspace) && \valid(options) && is_taken(options, 1, workspace);
    requires \valid(store) && is_taken(store, 1, workspace) && \separated(store, workspace) &&
        reportable(error);
    assigns ALL_TYPES(FREE, workspace), workspace->used, *store, *error;
    ensures \result == BOOTPKG_OK ==>
        is_workspace(workspace) && \old(workspace->used) <= workspace->used;
    check ensures \result == BOOTPKG_OK ==> is_new_store(*store); */
enum bootpkg_status bootpkg_bootfs_store_open(const struct bootpkg_bootfs *bootfs, uint32_t entries,
                                              const struct bootpkg_options *options,
                                              struct bootpkg_workspace *workspace,
                                              struct bootpkg_store **store,
                                              struct bootpkg_error *error)
{
    size_t array_size = entries * sizeof(uint32_t);
    struct bootpkg_bootfs_store *opened = workspace_take(workspace, sizeof *opened);
    uint32_t *by_name = workspace_take(workspace, array_size);
    uint32_t *by_body = workspace_take(workspace, array_size);
    uint32_t *scratch = workspace_borrow(workspace, array_size);
    _Atomic uint8_t *verdicts = workspace_take(workspace, entries);
    if (!opened || !by_name || !by_body || !scratch || !verdicts)
        return FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small");
    TRY(bootpkg_bootfs_sort_names(bootfs, by_name, entries, error));
    struct bootpkg_table names = {.bootfs = bootfs, .order = by_name, .range.end = entries};
    struct bootpkg_range blobs;
    bootpkg_table_find_directory(&names, TEXT("blob"), 0, &blobs);
    *opened = (struct bootpkg_bootfs_store){
        .store = {.ops = &bootfs_ops,
                  .verdicts = verdicts,
                  .slot_count = entries,
                  .policy = options->verify,
                  .backends = options->backends},
        .bootfs = *bootfs,
        .directory_alone = {.directory = bootfs->directory},
        .vmo = options->bootfs_vmo,
        .files = {.bootfs = &opened->directory_alone, .order = by_name, .range.end = entries},
        .blobs = blobs,
        .by_body = by_body,
    };
    TRY(bootpkg_bootfs_sort_bodies(opened, scratch, error));
    memset(verdicts, UNJUDGED, entries);
    *store = &opened->store;
    return BOOTPKG_OK;
}

/*@ assigns \nothing; ensures \result == &bootfs_of(store)->files; */
const struct bootpkg_table *bootpkg_bootfs_store_paths(const struct bootpkg_store *store)
{
    return &self(store)->files;
}
