/* The door, and the verdicts that it goes by. */
#include "boot/bootfs.h"
#include "resolver/store/backing.h"
#include <bootpkg/merkle.h>

static bool backing_find(const struct bootpkg_store *store, struct bootpkg_span name,
                         uint32_t *slot)
{
    return store->ops->find(store, name, slot);
}

static struct bootpkg_span backing_name(const struct bootpkg_store *store, uint32_t slot)
{
    return store->ops->name(store, slot);
}

static enum bootpkg_status backing_locate(struct bootpkg_store *store, uint32_t slot,
                                          struct bootpkg_body *body, struct bootpkg_error *error)
{
    return store->ops->locate(store, slot, body, error);
}

static struct bootpkg_links backing_links(const struct bootpkg_store *store, uint32_t slot)
{
    return store->ops->links(store, slot);
}

static bool spells(struct bootpkg_span name, const struct bootpkg_hash *root)
{
    if (name.size != HASH_DIGITS)
        return false;
    for (size_t i = 0; i < sizeof root->bytes; i++)
        if (name.data[2 * i] != hex_digit(root->bytes[i] / 16) ||
            name.data[2 * i + 1] != hex_digit(root->bytes[i] % 16))
            return false;
    return true;
}

/* The one place where a verdict is given. A failure is never taken back. */
static void give_verdict(struct bootpkg_store *store, uint32_t slot,
                         const struct bootpkg_hash *root)
{
    uint8_t unjudged = UNJUDGED;
    if (spells(backing_name(store, slot), root))
        atomic_compare_exchange_strong(&store->verdicts[slot], &unjudged, PASSED);
    else
        atomic_store(&store->verdicts[slot], FAILED);
}

static bool share_a_body(struct bootpkg_store *store, uint32_t slot, uint32_t link)
{
    struct bootpkg_body own, other;
    if (link >= store->slot_count || backing_locate(store, slot, &own, NULL) != BOOTPKG_OK ||
        backing_locate(store, link, &other, NULL) != BOOTPKG_OK)
        return false;
    return own.bytes.data == other.bytes.data && own.bytes.size == other.bytes.size;
}

/* No verdict rests on the backing's list of links: each is seen to have the bytes that were hashed.
 */
void bootpkg_store_judge(struct bootpkg_store *store, uint32_t slot,
                         const struct bootpkg_hash *root)
{
    struct bootpkg_links links = backing_links(store, slot);
    give_verdict(store, slot, root);
    for (uint32_t i = 0; i < links.count; i++) {
        uint32_t link = links.slots[i];
        if (link != slot && share_a_body(store, slot, link))
            give_verdict(store, link, root);
    }
}

uint32_t bootpkg_store_first_link(const struct bootpkg_store *store, uint32_t slot)
{
    struct bootpkg_links links = backing_links(store, slot);
    return links.count ? links.slots[0] : slot;
}

static bool awaits_verdict(const struct bootpkg_store *store, uint32_t slot)
{
    return !store_is_judged(store, slot) && backing_name(store, slot).data;
}

struct bootpkg_span bootpkg_store_unjudged_bytes(struct bootpkg_store *store, uint32_t slot)
{
    struct bootpkg_body body;
    if (!awaits_verdict(store, slot))
        return NO_SPAN;
    return backing_locate(store, slot, &body, NULL) == BOOTPKG_OK ? body.bytes : NO_SPAN;
}

static enum bootpkg_status refuse(const struct bootpkg_store *store, uint32_t slot,
                                  struct bootpkg_error *error)
{
    struct bootpkg_span name = backing_name(store, slot);
    return FAIL(error, BOOTPKG_BLOB_DAMAGED,
                "blob %.*s is damaged: its bytes have another Merkle root", SPAN(name));
}

/* A plain file has no root to be checked against, and never gets a verdict. */
static bool may_be_used(const struct bootpkg_store *store, uint32_t slot, bool must_pass)
{
    enum verdict verdict = atomic_load(&store->verdicts[slot]);
    if (verdict == UNJUDGED)
        return !must_pass || !backing_name(store, slot).data;
    return verdict == PASSED;
}

enum bootpkg_status bootpkg_store_check(struct bootpkg_store *store, uint32_t slot,
                                        struct bootpkg_error *error)
{
    if (awaits_verdict(store, slot)) {
        struct bootpkg_body body;
        TRY(backing_locate(store, slot, &body, error));
        atomic_fetch_add(&store->blobs_hashed, 1);
        atomic_fetch_add(&store->bytes_hashed, body.bytes.size);
        struct bootpkg_hash root = bootpkg_merkle_root(body.bytes, store->backends);
        bootpkg_store_judge(store, slot, &root);
    }
    return may_be_used(store, slot, true) ? BOOTPKG_OK : refuse(store, slot, error);
}

static bool is_checked(enum bootpkg_verify policy, enum bootpkg_use use)
{
    if (policy == BOOTPKG_VERIFY_META)
        return use == USE_AS_META_FAR;
    return policy != BOOTPKG_VERIFY_NONE;
}

/* bootpkg_needed_blob() reads the root from the end of the message. */
static enum bootpkg_status need(struct bootpkg_span name, struct bootpkg_error *error)
{
    return FAIL(error, BOOTPKG_BLOB_NEEDED, "this needs blob %.*s", SPAN(name));
}

enum bootpkg_status bootpkg_store_prepare(struct bootpkg_store *store, uint32_t slot,
                                          enum bootpkg_use use, struct bootpkg_error *error)
{
    if (!is_checked(store->policy, use))
        return BOOTPKG_OK;
    if (store->is_on_demand && bootpkg_store_unjudged_bytes(store, slot).size > store->most_hashed)
        return need(backing_name(store, slot), error);
    return bootpkg_store_check(store, slot, error);
}

/* Outside a VMO there is no page to be seen, and a plain file has nothing to be held to. */
static enum bootpkg_status check_last_page(const struct bootpkg_store *store, uint32_t slot,
                                           struct bootpkg_body *body, struct bootpkg_error *error)
{
    struct bootpkg_span name = backing_name(store, slot);
    struct bootpkg_span tail = span_after(body->bytes, body->bytes.size / PAGE_BYTES * PAGE_BYTES);
    if (!body->vmo || !name.data || bootpkg_check_padding(name, tail, error) == BOOTPKG_OK)
        return BOOTPKG_OK;
    *body = (struct bootpkg_body){0};
    return BOOTPKG_BLOB_DAMAGED;
}

enum bootpkg_status bootpkg_store_get(struct bootpkg_store *store, uint32_t slot,
                                      enum bootpkg_use use, struct bootpkg_body *body,
                                      struct bootpkg_error *error)
{
    bool must_pass = is_checked(store->policy, use);
    *body = (struct bootpkg_body){0};
    if (!may_be_used(store, slot, must_pass))
        return refuse(store, slot, error);
    TRY(backing_locate(store, slot, body, error));
    return must_pass && use == USE_AS_CODE ? check_last_page(store, slot, body, error) : BOOTPKG_OK;
}

enum bootpkg_status bootpkg_store_find(const struct bootpkg_store *store,
                                       struct bootpkg_span hash_text, uint32_t *slot,
                                       struct bootpkg_error *error)
{
    uint8_t lower_case[HASH_DIGITS];
    struct bootpkg_span name = hash_text;
    if (!bootpkg_is_blob_name(name)) {
        if (!bootpkg_is_hash_text(name))
            return store_lacks(name, error);
        for (size_t i = 0; i < HASH_DIGITS; i++)
            lower_case[i] = hash_text.data[i] | 0x20;
        name = span_of(lower_case, HASH_DIGITS);
    }
    if (backing_find(store, name, slot))
        return BOOTPKG_OK;
    return store->is_on_demand ? need(name, error) : store_lacks(name, error);
}

enum bootpkg_status bootpkg_store_find_root(const struct bootpkg_store *store,
                                            const struct bootpkg_hash *root, uint32_t *slot,
                                            struct bootpkg_error *error)
{
    return bootpkg_store_find(store, span_of(HASH(root), HASH_DIGITS), slot, error);
}

struct bootpkg_span bootpkg_store_name(const struct bootpkg_store *store, uint32_t slot)
{
    return backing_name(store, slot);
}

enum bootpkg_status bootpkg_store_size(struct bootpkg_store *store, uint32_t slot, uint64_t *size,
                                       struct bootpkg_error *error)
{
    struct bootpkg_body body;
    TRY(backing_locate(store, slot, &body, error));
    *size = body.bytes.size;
    return BOOTPKG_OK;
}

uint32_t bootpkg_store_slot_count(const struct bootpkg_store *store)
{
    return store->slot_count;
}

bool bootpkg_store_is_on_demand(const struct bootpkg_store *store)
{
    return store->is_on_demand;
}

struct bootpkg_counts bootpkg_store_counts(const struct bootpkg_store *store)
{
    return (struct bootpkg_counts){.blobs_hashed = atomic_load(&store->blobs_hashed),
                                   .bytes_hashed = atomic_load(&store->bytes_hashed)};
}

void bootpkg_store_close(struct bootpkg_store *store)
{
    if (store->close)
        store->close(store);
}
