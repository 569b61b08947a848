/* Opening a resolver over a bootfs VMO, and the files that userboot moved out of it. */
#include "resolver/open.h"
#include "resolver/store/vmo_cache.h"
#include <bootpkg/vmo.h>

/* What such a resolver owns. */
struct holdings {
    struct bootpkg_vmo_cache children;
    bootpkg_handle vmar;
    uint32_t moved_count;
    struct bootpkg_moved_body moved[];
};

/* Repeats take no room, and each other moved file has an entry. */
static size_t holdings_size(uint32_t entries, size_t moved_count)
{
    return sizeof(struct holdings) +
           min_size(moved_count, entries) * sizeof(struct bootpkg_moved_body);
}

size_t bootpkg_vmo_workspace_size(struct bootpkg_span bootfs, size_t moved_count)
{
    uint32_t entries = bootpkg_count_entries(bootfs);
    return bootpkg_workspace_size(bootfs) + holdings_size(entries, moved_count) +
           workspace_piece(entries * sizeof(uint32_t));
}

static void release_holdings(struct bootpkg_store *store)
{
    struct holdings *holdings =
        MEMBER_OWNER(((struct bootpkg_bootfs_store *)store)->moved, struct holdings, moved);
    bootpkg_vmo_cache_clear(&holdings->children);
    while (holdings->moved_count)
        bootpkg_vmo_unmap(holdings->vmar, holdings->moved[--holdings->moved_count].mapping);
}

/* If userboot moves a file twice, the second VMO holds the zeros that the first move left. */
static enum bootpkg_status add_moved_file(const struct bootpkg_bootfs_store *store,
                                          struct bootpkg_moved_file file, struct holdings *holdings,
                                          uint32_t *moved_by_slot, struct bootpkg_error *error)
{
    struct bootpkg_links links = bootpkg_bootfs_links_at(store, file.offset);
    if (!links.count)
        return FAIL(error, BOOTPKG_INVALID_OPTIONS,
                    "a file was moved from offset 0x%lx, where no BOOTFS entry's bytes start",
                    (unsigned long)file.offset);
    uint32_t slot = links.slots[links.count - 1], position = store->files.order[slot];
    if (moved_by_slot[slot])
        return BOOTPKG_OK;

    struct bootpkg_moved_body body = {.vmo = file.vmo};
    struct bootpkg_span name = bootfs_name(&store->bootfs, position);
    uint32_t size = bootfs_extent(&store->bootfs, position).size;
    if (bootpkg_vmo_map(holdings->vmar, file.vmo, &body.mapping, error) != BOOTPKG_OK)
        return BLAME(error, BOOTPKG_SYSTEM_ERROR, "the moved file '%.*s'", SPAN(name));
    holdings->moved[holdings->moved_count++] = body;
    if (body.mapping.size < size)
        return FAIL(error, BOOTPKG_TRUNCATED,
                    "the moved file '%.*s' has %u bytes, but its VMO has only %zu", SPAN(name),
                    size, body.mapping.size);
    for (uint32_t i = 0; i < links.count; i++)
        moved_by_slot[links.slots[i]] = holdings->moved_count;
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_vmo_open(bootpkg_handle vmar, struct bootpkg_span bootfs,
                                     const struct bootpkg_moved_file *moved, size_t moved_count,
                                     const struct bootpkg_options *options, void *workspace,
                                     size_t workspace_size, struct bootpkg_resolver **resolver,
                                     struct bootpkg_error *error)
{
    struct bootpkg_resolver *opened;
    *resolver = NULL;
    TRY(bootpkg_resolver_create(options, workspace, workspace_size, &opened, error));
    TRY(bootpkg_resolver_attach_bootfs(opened, bootfs, error));
    struct bootpkg_bootfs_store *store = (struct bootpkg_bootfs_store *)opened->store;
    uint32_t entries = store->store.slot_count;
    struct holdings *holdings =
        workspace_take(&opened->workspace, holdings_size(entries, moved_count));
    uint32_t *moved_by_slot = workspace_take(&opened->workspace, entries * sizeof(uint32_t));
    if (!holdings || !moved_by_slot)
        return FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small");
    memset(holdings, 0, sizeof *holdings);
    holdings->vmar = vmar;
    store->moved = holdings->moved;
    store->moved_by_slot = memset(moved_by_slot, 0, entries * sizeof(uint32_t));
    opened->children = &holdings->children;
    store->store.close = release_holdings;

    enum bootpkg_status status = BOOTPKG_OK;
    for (size_t i = 0; status == BOOTPKG_OK && i < moved_count; i++)
        status = add_moved_file(store, moved[i], holdings, moved_by_slot, error);
    if (status == BOOTPKG_OK)
        status = bootpkg_resolver_open_bootfs_index(opened, error);
    if (status == BOOTPKG_OK)
        return bootpkg_resolver_finish(opened, resolver, error);
    bootpkg_store_close(opened->store);
    return status;
}
