/* Finding a subpackage by name. */
#include "resolver/package/package.h"
#include <bootpkg/merkle.h>

#define PLAIN_LIST_START TEXT("{\"version\":\"1\",\"subpackages\":{")

/* What a member has besides its name: four quotes, a colon, the hash, and a comma or a brace. */
enum {
    PLAIN_MEMBER_SIZE = 4 + 1 + HASH_DIGITS + 1
};

/* `members` is "NAME":"HASH", and so on, in order and with nothing between. */
/*@ requires readable(members) && readable(name) && \valid(hash); assigns *hash; */
static bool bisect_plain_list(struct bootpkg_span members, struct bootpkg_span name,
                              struct bootpkg_hash *hash)
{
    /*@ loop invariant readable(members); loop assigns members; loop variant members.size; */
    while (members.size) {
        size_t middle = bootpkg_span_past_last(span_first(members, members.size / 2), ',');
        struct bootpkg_span after = span_after(members, middle + 1),
                            member = span_split(&after, ',');
        int order = bootpkg_span_compare(name, span_split(&member, '"'));
        if (order == 0)
            return bootpkg_hash_parse(span_first(span_after(member, 2), HASH_DIGITS), hash);
        members = order < 0 ? span_first(members, middle) : after;
    }
    return false;
}

/* Follows the text of a list for as long as it is plain. */
struct plain_text {
    struct bootpkg_span members, last_name;
};

/*@ predicate is_plain_text(struct plain_text it) =
        readable(it.members) && readable(it.last_name); */

/* `left` is how much text the JSON reader has left, after the member with this name. */
/*@ requires \valid(plain) && is_plain_text(*plain) && readable(name);
    assigns *plain; ensures is_plain_text(*plain); */
static bool take_plain_member(struct plain_text *plain, struct bootpkg_span name, size_t left)
{
    struct bootpkg_span member;
    if (!span_take(&plain->members, name.size + PLAIN_MEMBER_SIZE, &member))
        return false;
    if (plain->members.size + 1 != left)
        return false; /* space or an escape made it longer */
    if (bootpkg_span_compare(plain->last_name, name) >= 0)
        return false;
    plain->last_name = span_first(span_after(member, 1), name.size);
    return true;
}

/* Read the whole list. If it is plain, mark it so, and later searches need not. */
/*@ requires has_group(memo, slot);
    requires readable(text) && readable(name) && \valid(hash) && \valid(is_found) &&
        reportable(error);
    assigns memo->groups[slot / 16].marks, *hash, *is_found, *error; */
static enum bootpkg_status search_and_check(struct bootpkg_memo *memo, uint32_t slot,
                                            struct bootpkg_span text, struct bootpkg_span name,
                                            struct bootpkg_hash *hash, bool *is_found,
                                            struct bootpkg_error *error)
{
    struct bootpkg_subpackages list = bootpkg_subpackages_read(text);
    struct plain_text plain = {.members = text};
    bool is_plain = span_skip(&plain.members, PLAIN_LIST_START);
    /*@ loop invariant is_json(list.json) && is_plain_text(plain);
        loop assigns list, entry, plain, is_plain, *hash, *is_found;
        loop variant left(list.json); */
    for (struct bootpkg_subpackage entry; bootpkg_subpackages_next(&list, &entry);) {
        if (span_equal(json_span(&entry.name), name)) {
            *hash = entry.hash;
            *is_found = true;
        }
        if (is_plain)
            is_plain = take_plain_member(&plain, json_span(&entry.name), list.json.rest.size);
    }
    TRY(bootpkg_subpackages_finish(&list, error));
    if (is_plain && plain.last_name.size && plain.members.size == 1)
        bootpkg_memo_mark(memo, slot, MARK_PLAIN_LIST);
    return BOOTPKG_OK;
}

/*@ requires is_resolver(resolver_of(parent)) && is_package(parent, resolver_of(parent)) &&
        parent->is_packaged;
    requires readable(name) && \valid(hash) && reportable(error);
    assigns MEMO(resolver_of(parent)), *hash, *error; */
enum bootpkg_status bootpkg_find_subpackage(const struct bootpkg_package *parent,
                                            struct bootpkg_span name, struct bootpkg_hash *hash,
                                            struct bootpkg_error *error)
{
    const struct node *root = node_of(&parent->root);
    struct bootpkg_memo *memo = memo_of(root->resolver);
    struct bootpkg_span text;
    bool is_found = false;
    TRY(bootpkg_package_meta_file(parent, TEXT(SUBPACKAGES_PATH), &text, error));
    if (bootpkg_memo_has(memo, root->slot, MARK_PLAIN_LIST))
        is_found = bisect_plain_list(span_after(text, PLAIN_LIST_START.size), name, hash);
    else
        TRY(search_and_check(memo, root->slot, text, name, hash, &is_found, error));
    if (!is_found)
        return FAIL(error, BOOTPKG_PACKAGE_NOT_FOUND, "the parent has no subpackage '%.*s'",
                    SPAN(name));
    return BOOTPKG_OK;
}
