/* Finding a subpackage by name. */
#include "resolver/package/package.h"
#include <bootpkg/merkle.h>

#define PLAIN_LIST_START TEXT("{\"version\":\"1\",\"subpackages\":{")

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

/* The first search checks the whole list. If it is plain, later ones need not. */
enum bootpkg_status bootpkg_find_subpackage(const struct bootpkg_package *parent,
                                            struct bootpkg_span name, struct bootpkg_hash *hash,
                                            struct bootpkg_error *error)
{
    const struct node *root = node_of(&parent->root);
    struct bootpkg_memo *memo = &shared_state(root->resolver)->memo;
    struct bootpkg_span text;
    TRY(bootpkg_package_meta_file(parent, TEXT(SUBPACKAGES_PATH), &text, error));
    struct bootpkg_span members = text;
    bool is_plain = span_skip(&members, PLAIN_LIST_START), found = false;
    if (bootpkg_memo_has(memo, root->slot, MARK_PLAIN_LIST)) {
        found = bisect_plain_list(members, name, hash);
    } else {
        struct bootpkg_subpackages list = bootpkg_subpackages_read(text);
        struct bootpkg_span last = NO_SPAN, member;
        for (struct bootpkg_subpackage entry; bootpkg_subpackages_next(&list, &entry);) {
            if (span_equal(json_span(&entry.name), name)) {
                *hash = entry.hash;
                found = true;
            }
            /* Space or an escape would make the member longer than this. */
            is_plain =
                is_plain &&
                span_take(&members, entry.name.size + sizeof "\"\":\"\"" + HASH_DIGITS, &member) &&
                members.size + 1 == list.json.rest.size &&
                bootpkg_span_compare(last, json_span(&entry.name)) < 0;
            last = is_plain ? span_first(span_after(member, 1), entry.name.size) : last;
        }
        TRY(bootpkg_subpackages_finish(&list, error));
        if (is_plain && last.size && members.size == 1)
            bootpkg_memo_mark(memo, root->slot, MARK_PLAIN_LIST);
    }
    return found ? BOOTPKG_OK
                 : FAIL(error, BOOTPKG_PACKAGE_NOT_FOUND, "the parent has no subpackage '%.*s'",
                        SPAN(name));
}
