/* A resolver whose blobs are supplied as it needs them. */
#include "boot/vmo.h"
#include "resolver/open.h"
#include <bootpkg/merkle.h>
#include <bootpkg/on_demand.h>

enum bootpkg_status bootpkg_on_demand_open(bootpkg_handle vmar, size_t most_blobs,
                                           uint64_t most_hashed, struct bootpkg_span index,
                                           const struct bootpkg_options *options, void *workspace,
                                           size_t workspace_size,
                                           struct bootpkg_resolver **resolver,
                                           struct bootpkg_error *error)
{
    struct bootpkg_resolver *opened;
    *resolver = NULL;
    TRY(bootpkg_resolver_create(options, workspace, workspace_size, &opened, error));
    if (opened->options.verify == BOOTPKG_VERIFY_ALL)
        return FAIL(error, BOOTPKG_INVALID_OPTIONS,
                    "the policy 'all' needs every blob at the start: use 'open', and a verifier");
    TRY(bootpkg_loose_store_open(most_blobs, &opened->options, &opened->workspace, &opened->store,
                                 error));
    bootpkg_loose_store_on_demand(opened->store, vmar, most_hashed);
    TRY(bootpkg_resolver_attach_index(opened, most_blobs, index, error));
    *resolver = opened;
    return BOOTPKG_OK;
}

/* What is put before a message is short enough that its end is never cut. */
bool bootpkg_needed_blob(enum bootpkg_status status, const struct bootpkg_error *error,
                         struct bootpkg_hash *root)
{
    struct bootpkg_span message = NO_SPAN;
    if (status == BOOTPKG_BLOB_NEEDED && error)
        message = bootpkg_text(error->message);
    return bootpkg_hash_parse(span_after(message, message.size - HASH_DIGITS), root);
}

/* Takes the handle out of `*blob` if it keeps it. The caller holds the lock. */
static enum bootpkg_status add_once(struct bootpkg_resolver *resolver,
                                    struct bootpkg_vmo_blob *blob, uint64_t size,
                                    struct bootpkg_error *error)
{
    uint32_t slot;
    if (bootpkg_store_find_root(resolver->store, &blob->root, &slot, NULL) == BOOTPKG_OK)
        return BOOTPKG_OK;
    slot = bootpkg_store_slot_count(resolver->store);
    if (slot == resolver->memo.capacity)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "the resolver has room for only %u", slot);
    bootpkg_memo_add_slot(&resolver->memo, slot);
    TRY(bootpkg_loose_store_add_vmo(resolver->store, blob, size, error));
    blob->vmo = 0;
    return BOOTPKG_OK;
}

static enum bootpkg_status supply(struct bootpkg_resolver *resolver, struct bootpkg_vmo_blob *blob,
                                  uint64_t size, struct bootpkg_error *error)
{
    if (!bootpkg_store_is_on_demand(resolver->store))
        return FAIL(error, BOOTPKG_INVALID_OPTIONS, "this resolver takes no blobs on demand");
    if (blob->vmo && size != BOOTPKG_SIZE_OF_VMO)
        TRY(bootpkg_vmo_check_room(blob->vmo, size, error));
    lock_take(&resolver->supplying);
    enum bootpkg_status status = add_once(resolver, blob, size, error);
    lock_release(&resolver->supplying);
    return status;
}

enum bootpkg_status bootpkg_supply_blob(const struct bootpkg_resolver *resolver,
                                        const struct bootpkg_hash *root, bootpkg_handle vmo,
                                        uint64_t size, struct bootpkg_error *error)
{
    struct bootpkg_vmo_blob blob = {*root, vmo};
    enum bootpkg_status status = supply(shared_state(resolver), &blob, size, error);
    zx_handle_close(blob.vmo);
    return status == BOOTPKG_OK ? status : BLAME(error, status, "blob %s", HASH(root));
}
