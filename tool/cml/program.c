/* `program`: a runner, and a dictionary whose keys are that runner's to judge. */
#include "tool/cml/rules.h"
#include "tool/cml/sections.h"

enum {
    PROGRAM_RUNNER = 1,
    PROGRAM_INFO = 2,
    DICTIONARY_ENTRIES = 1
};
enum {
    VALUE_STRING = 1,
    VALUE_STRINGS = 2,
    VALUE_OBJECTS = 3
};
enum {
    MAX_ELEMENTS = 1024,
    MAX_KEY = 1024,
    MAX_STRING = 32768
};

struct entry {
    const char *key;
    struct json_value value;
};

struct entries {
    LIST(struct entry) list;
    struct map keys;
};

static int compare_entries(const void *a, const void *b)
{
    return strcmp(((const struct entry *)a)->key, ((const struct entry *)b)->key);
}

static struct fidl_value bounded_string(struct json_value value)
{
    struct bootpkg_span text = json_as_bytes(value);
    if (text.size > MAX_STRING)
        json_refuse(value, "is over %d bytes", MAX_STRING);
    return fidl_string(text);
}

/* NOLINTBEGIN(misc-no-recursion): bounded by the JSON reader's limit on nesting */

/* The members of an object become entries of their own, such as "lifecycle.stop_event". */
static void add_entry(struct entries *entries, const char *key, struct json_value value)
{
    if (json_kind(value) == JSON_OBJECT) {
        text_list keys = json_keys(value);
        /* A key that is cut here is too long even so. */
        FOR_EACH (inner, keys)
            add_entry(entries, text_from("%.*s.%s", MAX_KEY, key, *inner),
                      json_member(value, *inner));
        return;
    }
    if (strlen(key) > MAX_KEY)
        json_refuse(value, "is a key of over %d bytes", MAX_KEY);
    if (!set_add(&entries->keys, bootpkg_text(key)))
        json_refuse(value, "is given twice, once nested keys are joined by dots");
    if (entries->list.count == MAX_ELEMENTS)
        json_refuse(value, "is past the limit of %d keys", MAX_ELEMENTS);
    APPEND(entries->list, (struct entry){key, value});
}

static struct fidl_value dictionary(struct json_value object, text_list keys);

static struct fidl_value list_value(struct json_value array)
{
    json_list elements = json_elements(array);
    bool has_objects = elements.count && json_kind(elements.items[0]) == JSON_OBJECT;
    fidl_list values = {0};
    if (elements.count > MAX_ELEMENTS)
        json_refuse(array, "has over %d elements", MAX_ELEMENTS);
    FOR_EACH (element, elements) {
        json_require(*element, has_objects ? JSON_OBJECT : JSON_STRING);
        APPEND(values,
               has_objects ? dictionary(*element, json_keys(*element)) : bounded_string(*element));
    }
    return fidl_union(has_objects ? VALUE_OBJECTS : VALUE_STRINGS, fidl_vector(values));
}

static struct fidl_value entry_value(struct json_value value)
{
    switch (json_kind(value)) {
    case JSON_NULL:
        return fidl_null();
    case JSON_STRING:
        return fidl_union(VALUE_STRING, bounded_string(value));
    case JSON_ARRAY:
        return list_value(value);
    default:
        json_must_be(value, "a string, an array or an object; put it in quotes");
    }
}

static struct fidl_value dictionary(struct json_value object, text_list keys)
{
    struct entries entries = {0};
    fidl_list pairs = {0};
    FOR_EACH (key, keys)
        add_entry(&entries, *key, json_member(object, *key));
    SORT(entries.list, compare_entries);
    FOR_EACH (entry, entries.list)
        APPEND(pairs, fidl_struct(FIDL_LIST(fidl_text(entry->key), entry_value(entry->value))));
    struct fidl_value fields[] = {[DICTIONARY_ENTRIES] = fidl_vector(pairs)};
    return FIDL_TABLE(fields);
}

/* NOLINTEND(misc-no-recursion) */

struct fidl_value cml_program(struct json_value program)
{
    if (!program.node)
        return FIDL_ABSENT;
    struct json_value runner = json_member(program, "runner");
    if (!runner.node)
        json_must_be(runner, "a runner's name, such as \"elf\"");
    text_list keys = json_keys(program), runner_keys = {0};
    FOR_EACH (key, keys) {
        if (!same_text(*key, "runner"))
            APPEND(runner_keys, *key);
    }
    struct fidl_value fields[] = {
        [PROGRAM_RUNNER] = fidl_text(cml_name(runner, CML_MAX_CAPABILITY_NAME)),
        [PROGRAM_INFO] = dictionary(program, runner_keys),
    };
    return FIDL_TABLE(fields);
}
