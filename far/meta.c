#include "far/meta.h"
#include <bootpkg/merkle.h>

enum bootpkg_status bootpkg_package_name(struct bootpkg_span text, struct bootpkg_json_string *name,
                                         struct bootpkg_error *error)
{
    struct bootpkg_json json = {.rest = text};
    struct bootpkg_json_string key, variant;
    name->size = variant.size = 0;
    bootpkg_json_enter(&json);
    /*@ loop invariant is_json(json) && name->size <= MAX_JSON_STRING && variant.size <=
            MAX_JSON_STRING;
        loop assigns json, key, variant, *name; loop variant left(json); */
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
    struct bootpkg_subpackages list = {.json.rest = text, .is_absent = text.data == NULL};
    bootpkg_json_enter(&list.json);
    return list;
}

/*@ requires \valid(list) && is_json(list->json) && \valid(entry);
    assigns *list, *entry;
    ensures is_json(list->json);
    ensures \result ==>
        left(list->json) < left(\old(list->json)) && entry->name.size <= MAX_NAME_SIZE; */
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
    /*@ loop invariant continued(list->json, \at(list->json, Pre));
        loop assigns *list, *entry; loop variant left(list->json); */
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
