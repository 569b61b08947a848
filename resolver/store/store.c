/* The door, and the verdicts that it goes by. */
#include "boot/bootfs.h"
#include "resolver/store/backing.h"
#include <bootpkg/merkle.h>

/*
 * The backing's calls. The proof follows them into a BOOTFS for their safety. That a slot keeps one
 * name and one body, and is found by that name, it admits.
 */

/*@ OPEN_BACKING(store); requires readable(name) && is_output(slot, store);
    assigns *slot; ensures \result ==> *slot < slots_in(store);
    admit ensures \result ==> is_name_of(name, store, *slot); admit exits \false; */
static bool backing_find(const struct bootpkg_store *store, struct bootpkg_span name,
                         uint32_t *slot)
{
    /*@ calls bootfs_find; */
    return store->ops->find(store, name, slot);
}

/*@ OPEN_BACKING(store);
    assigns \nothing; ensures readable(\result);
    admit ensures \result.data != \null || \result.size > 0 || has_name(store, slot) ==>
        \result.data != \null && is_name_of(\result, store, slot) &&
        points_into(\result, image_of(store)); admit exits \false; */
static struct bootpkg_span backing_name(const struct bootpkg_store *store, uint32_t slot)
{
    /*@ calls bootfs_blob_name; */
    return store->ops->name(store, slot);
}

/*@ OPEN_BACKING(store); requires slot < slots_in(store) && is_output(body, store);
    assigns *body; ensures \result == BOOTPKG_OK && readable(body->bytes);
    admit ensures is_body_of(body->bytes, store, slot) &&
        points_into(body->bytes, image_of(store)); admit exits \false; */
static enum bootpkg_status backing_locate(struct bootpkg_store *store, uint32_t slot,
                                          struct bootpkg_body *body, struct bootpkg_error *error)
{
    /*@ calls bootfs_locate; */
    return store->ops->locate(store, slot, body, error);
}

/*@ OPEN_BACKING(store); assigns \nothing; ensures are_links(\result); */
static struct bootpkg_links backing_links(const struct bootpkg_store *store, uint32_t slot)
{
    /*@ calls bootfs_links; */
    return store->ops->links(store, slot);
}

/*@ predicate agree(struct bootpkg_span name, struct bootpkg_hash root, integer count) =
        \forall integer i; 0 <= i < count ==> name.data[2 * i] == digit(root.bytes[i] / 16) &&
                                              name.data[2 * i + 1] == digit(root.bytes[i] % 16); */

/*@ requires readable(name) && \valid_read(root);
    assigns \nothing; ensures \result ==> name.size == HASH_DIGITS && agree(name, *root, 32); */
static bool spells(struct bootpkg_span name, const struct bootpkg_hash *root)
{
    if (name.size != HASH_DIGITS)
        return false;
    /*@ loop invariant i <= 32 && agree(name, *root, i); loop assigns i; loop variant 32 - i; */
    for (size_t i = 0; i < sizeof root->bytes; i++)
        if (name.data[2 * i] != hex_digit(root->bytes[i] / 16) ||
            name.data[2 * i + 1] != hex_digit(root->bytes[i] % 16))
            return false;
    return true;
}

/* The one place where a verdict is given. A failure is never taken back. */
/*@ OPEN_STORE(store); requires has_true_verdicts(store) && slot < slots_in(store);
    requires \valid_read(root) && is_root_of(*root, store, slot);
    assigns verdicts_of(store)[slot]; ensures has_true_verdicts(store); */
static void give_verdict(struct bootpkg_store *store, uint32_t slot,
                         const struct bootpkg_hash *root)
{
    uint8_t unjudged = UNJUDGED;
    bool is_equal = spells(backing_name(store, slot), root);
    /*@ assert is_equal ==> is_sound(store, slot); */
    if (is_equal)
        atomic_compare_exchange_strong(&store->verdicts[slot], &unjudged, PASSED);
    else
        atomic_store(&store->verdicts[slot], FAILED);
}

/*@ OPEN_STORE(store); requires slot < slots_in(store);
    assigns \nothing;
    ensures \result ==> link < slots_in(store) &&
        body_data(store, link) == body_data(store, slot) &&
        body_size(store, link) == body_size(store, slot); */
static bool share_a_body(struct bootpkg_store *store, uint32_t slot, uint32_t link)
{
    struct bootpkg_body own, other;
    if (link >= store->slot_count || backing_locate(store, slot, &own, NULL) != BOOTPKG_OK ||
        backing_locate(store, link, &other, NULL) != BOOTPKG_OK)
        return false;
    return own.bytes.data == other.bytes.data && own.bytes.size == other.bytes.size;
}

/* No verdict rests on the backing's list of links: each is seen to have the hashed bytes. */
/*@ requires is_true_store(store) && slot < slots_in(store);
    requires is_output(root, store) && is_root_of(*root, store, slot);
    assigns *all_verdicts(store); ensures has_true_verdicts(store); */
void bootpkg_store_judge(struct bootpkg_store *store, uint32_t slot,
                         const struct bootpkg_hash *root)
{
    struct bootpkg_links links = backing_links(store, slot);
    give_verdict(store, slot, root);
    /*@ loop invariant has_true_verdicts(store) && is_root_of(*root, store, slot);
        loop assigns i, *all_verdicts(store); loop variant links.count - i; */
    for (uint32_t i = 0; i < links.count; i++) {
        uint32_t link = links.slots[i];
        if (link != slot && share_a_body(store, slot, link))
            give_verdict(store, link, root);
    }
}

/*@ requires is_open_store(store); assigns \nothing; */
uint32_t bootpkg_store_first_link(const struct bootpkg_store *store, uint32_t slot)
{
    struct bootpkg_links links = backing_links(store, slot);
    return links.count ? links.slots[0] : slot;
}

/*@ OPEN_STORE(store); requires slot < slots_in(store); assigns \nothing; */
static bool awaits_verdict(const struct bootpkg_store *store, uint32_t slot)
{
    return !store_is_judged(store, slot) && backing_name(store, slot).data;
}

/*@ requires is_open_store(store) && slot < slots_in(store); assigns \nothing; */
struct bootpkg_span bootpkg_store_unjudged_bytes(struct bootpkg_store *store, uint32_t slot)
{
    struct bootpkg_body body;
    if (!awaits_verdict(store, slot))
        return NO_SPAN;
    return backing_locate(store, slot, &body, NULL) == BOOTPKG_OK ? body.bytes : NO_SPAN;
}

/*@ requires is_open_store(store) && reportable(error);
    assigns *error; ensures \result != BOOTPKG_OK; */
static enum bootpkg_status refuse(const struct bootpkg_store *store, uint32_t slot,
                                  struct bootpkg_error *error)
{
    struct bootpkg_span name = backing_name(store, slot);
    return FAIL(error, BOOTPKG_BLOB_DAMAGED,
                "blob %.*s is damaged: its bytes have another Merkle root", SPAN(name));
}

/* A plain file has no root to be checked against, and never gets a verdict. */
/*@ OPEN_STORE(store); requires slot < slots_in(store); assigns \nothing;
    ensures \result ==> verdicts_of(store)[slot] == PASSED ||
        verdicts_of(store)[slot] == UNJUDGED && !(must_pass && has_name(store, slot)); */
static bool may_be_used(const struct bootpkg_store *store, uint32_t slot, bool must_pass)
{
    enum verdict verdict = atomic_load(&store->verdicts[slot]);
    if (verdict == UNJUDGED)
        return !must_pass || !backing_name(store, slot).data;
    return verdict == PASSED;
}

/*@ OPEN_STORE(store);
    requires has_true_verdicts(store) && slot < slots_in(store) && reportable(error);
    assigns VERDICTS(store), *error; ensures has_true_verdicts(store); */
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

/*@ assigns \nothing; ensures \result <==> checks(policy, use); */
static bool is_checked(enum bootpkg_verify policy, enum bootpkg_use use)
{
    if (policy == BOOTPKG_VERIFY_META)
        return use == USE_AS_META_FAR;
    return policy != BOOTPKG_VERIFY_NONE;
}

/* bootpkg_needed_blob() reads the root from the end of the message. */
/*@ requires readable(name) && reportable(error); assigns *error; ensures \result != BOOTPKG_OK; */
static enum bootpkg_status need(struct bootpkg_span name, struct bootpkg_error *error)
{
    return FAIL(error, BOOTPKG_BLOB_NEEDED, "this needs blob %.*s", SPAN(name));
}

/*@ OPEN_STORE(store);
    requires has_true_verdicts(store) && slot < slots_in(store) && reportable(error);
    assigns VERDICTS(store), *error; ensures has_true_verdicts(store); */
enum bootpkg_status bootpkg_store_prepare(struct bootpkg_store *store, uint32_t slot,
                                          enum bootpkg_use use, struct bootpkg_error *error)
{
    if (!is_checked(store->policy, use))
        return BOOTPKG_OK;
    if (store->is_on_demand && bootpkg_store_unjudged_bytes(store, slot).size > store->most_hashed)
        return need(bootpkg_store_name(store, slot), error);
    return bootpkg_store_check(store, slot, error);
}

/* Outside a VMO there is no page to be seen, and a plain file has nothing to be held to. */
/*@ requires \false; assigns \nothing; */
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

/*@ OPEN_STORE(store);
    requires has_true_verdicts(store) && slot < slots_in(store) && use != USE_AS_CODE;
    requires is_output(body, store) && reportable(error);
    assigns *body, *error;
    ensures \result == BOOTPKG_OK ==>
        in_image(body->bytes, store) && is_body_of(body->bytes, store, slot) &&
        was_admitted(store, slot, use); */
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

/*@ OPEN_STORE(store); requires readable(hash_text) && is_output(slot, store) && reportable(error);
    assigns *slot, *error;
    ensures \result == BOOTPKG_OK ==> *slot < slots_in(store) && names(hash_text, store, *slot); */
enum bootpkg_status bootpkg_store_find(const struct bootpkg_store *store,
                                       struct bootpkg_span hash_text, uint32_t *slot,
                                       struct bootpkg_error *error)
{
    uint8_t lower_case[HASH_DIGITS];
    struct bootpkg_span name = hash_text;
    if (!bootpkg_is_blob_name(name)) {
        if (!bootpkg_is_hash_text(name))
            return store_lacks(name, error);
        /*@ loop invariant \forall integer j; 0 <= j < i ==>
                lower_case[j] == (hash_text.data[j] | 0x20);
            loop assigns i, lower_case[..]; loop variant HASH_DIGITS - i; */
        for (size_t i = 0; i < HASH_DIGITS; i++)
            lower_case[i] = hash_text.data[i] | 0x20;
        name = span_of(lower_case, HASH_DIGITS);
    }
    if (backing_find(store, name, slot))
        return BOOTPKG_OK;
    return store->is_on_demand ? need(name, error) : store_lacks(name, error);
}

/*@ requires is_open_store(store) && \valid_read(root) && is_output(slot, store) &&
        reportable(error);
    assigns *slot, *error;
    ensures \result == BOOTPKG_OK ==> *slot < slots_in(store) && has_name(store, *slot); */
enum bootpkg_status bootpkg_store_find_root(const struct bootpkg_store *store,
                                            const struct bootpkg_hash *root, uint32_t *slot,
                                            struct bootpkg_error *error)
{
    struct bootpkg_hash_text text = bootpkg_hash_text(root);
    return bootpkg_store_find(store, span_of(text.digits, HASH_DIGITS), slot, error);
}

/*@ requires is_open_store(store); assigns \nothing; ensures in_image(\result, store); */
struct bootpkg_span bootpkg_store_name(const struct bootpkg_store *store, uint32_t slot)
{
    return backing_name(store, slot);
}

/*@ requires is_open_store(store) && slot < slots_in(store) && \valid(size); assigns *size; */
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

/*@ OPEN_STORE(store); assigns \nothing; */
void bootpkg_store_close(struct bootpkg_store *store)
{
    if (store->close)
        /*@ calls never_called; */
        store->close(store);
}
