/* The files that userboot moved out of a bootfs VMO. */
#include "resolver/store/bootfs_store.h"

/* What such a store owns. */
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

size_t bootpkg_moved_files_workspace(uint32_t entries, size_t moved_count)
{
    return holdings_size(entries, moved_count) + workspace_piece(entries * sizeof(uint32_t));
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

enum bootpkg_status bootpkg_bootfs_store_move(struct bootpkg_store *store, bootpkg_handle vmar,
                                              const struct bootpkg_moved_file *moved,
                                              size_t moved_count,
                                              struct bootpkg_workspace *workspace,
                                              struct bootpkg_vmo_cache **children,
                                              struct bootpkg_error *error)
{
    struct bootpkg_bootfs_store *self = (struct bootpkg_bootfs_store *)store;
    uint32_t entries = store->slot_count;
    struct holdings *holdings = workspace_take(workspace, holdings_size(entries, moved_count));
    uint32_t *moved_by_slot = workspace_take(workspace, entries * sizeof(uint32_t));
    if (!holdings || !moved_by_slot)
        return FAIL(error, BOOTPKG_NO_WORKSPACE, "the workspace is too small");
    memset(holdings, 0, sizeof *holdings);
    holdings->vmar = vmar;
    self->moved = holdings->moved;
    self->moved_by_slot = memset(moved_by_slot, 0, entries * sizeof(uint32_t));
    store->close = release_holdings;
    *children = &holdings->children;
    for (size_t i = 0; i < moved_count; i++)
        TRY(add_moved_file(self, moved[i], holdings, moved_by_slot, error));
    return BOOTPKG_OK;
}
