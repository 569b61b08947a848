/* The JSON files of a meta.far. */
#include "resolver/package/package.h"
#include "url/name.h"
#include <bootpkg/merkle.h>

enum bootpkg_status bootpkg_package_name(struct bootpkg_span text, struct bootpkg_json_string *name,
                                         struct bootpkg_error *error)
{
    struct bootpkg_json json = {.rest = text};
    struct bootpkg_json_string key, variant;
    name->size = variant.size = 0;
    bootpkg_json_enter(&json);
    while (bootpkg_json_more(&json)) {
        bootpkg_json_key(&json, &key);
        if (span_equal(json_span(&key), TEXT("name")))
            bootpkg_json_string(&json, name);
        else if (span_equal(json_span(&key), TEXT("version")))
            bootpkg_json_string(&json, &variant);
        else
            bootpkg_json_skip(&json);
    }
    if (bootpkg_json_finish(&json) && !bootpkg_check_name(json_span(name)) &&
        !bootpkg_check_name(json_span(&variant)))
        return BOOTPKG_OK;
    name->size = 0;
    return FAIL(error, BOOTPKG_MALFORMED,
                PACKAGE_NAME_PATH " is not a JSON object with a valid name and version");
}

struct bootpkg_subpackages bootpkg_subpackages_read(struct bootpkg_span text)
{
    struct bootpkg_subpackages list = {.json.rest = text, .is_absent = !text.data};
    bootpkg_json_enter(&list.json);
    return list;
}

static bool read_subpackage(struct bootpkg_subpackages *list, struct bootpkg_subpackage *entry)
{
    struct bootpkg_json_string value;
    bootpkg_json_key(&list->json, &entry->name);
    bootpkg_json_string(&list->json, &value);
    if (bootpkg_check_name(json_span(&entry->name)) ||
        !bootpkg_hash_parse(json_span(&value), &entry->hash))
        list->json = (struct bootpkg_json){.failed = true};
    return !list->json.failed;
}

bool bootpkg_subpackages_next(struct bootpkg_subpackages *list, struct bootpkg_subpackage *entry)
{
    for (;;) {
        if (list->is_inside && bootpkg_json_more(&list->json))
            return read_subpackage(list, entry);
        if (!bootpkg_json_more(&list->json))
            return false;
        bootpkg_json_key(&list->json, &entry->name);
        list->is_inside = span_equal(json_span(&entry->name), TEXT("subpackages"));
        list->was_found |= list->is_inside;
        if (list->is_inside)
            bootpkg_json_enter(&list->json);
        else
            bootpkg_json_skip(&list->json);
    }
}

enum bootpkg_status bootpkg_subpackages_finish(struct bootpkg_subpackages *list,
                                               struct bootpkg_error *error)
{
    if (list->is_absent || (list->was_found && bootpkg_json_finish(&list->json)))
        return BOOTPKG_OK;
    return FAIL(error, BOOTPKG_MALFORMED,
                SUBPACKAGES_PATH " is not a JSON object whose 'subpackages' maps names to hashes");
}

#define PLAIN_LIST_START TEXT("{\"version\":\"1\",\"subpackages\":{")

/* `members` is "NAME":"HASH", and so on, in order and with nothing between. */
static bool bisect_plain_list(struct bootpkg_span members, struct bootpkg_span name,
                              struct bootpkg_hash *hash)
{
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
    _Atomic uint32_t *slot = &root->resolver->store->slots[root->slot];
    struct bootpkg_span text = package_meta_file(parent, TEXT(SUBPACKAGES_PATH)), members = text;
    bool is_plain = span_skip(&members, PLAIN_LIST_START), found = false;
    if (atomic_load(slot) & SLOT_PLAIN_LIST) {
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
            atomic_fetch_or(slot, SLOT_PLAIN_LIST);
    }
    return found ? BOOTPKG_OK
                 : FAIL(error, BOOTPKG_PACKAGE_NOT_FOUND, "the parent has no subpackage '%.*s'",
                        SPAN(name));
}
