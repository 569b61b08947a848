/* A manifest's program: its runner, and a fuchsia.data.Dictionary for that runner. */
#include "base/dictionary.h"
#include "resolver/component/manifest.h"

enum {
    PROGRAM_RUNNER = 1,
    PROGRAM_INFO = 2
};

/*@ MOVES_IN(info); ensures is_dictionary(\result) && shares(\result.rest, info->payload); */
static struct dictionary dictionary_in(struct bootpkg_fidl_field *info)
{
    struct bootpkg_fidl_field list = member_in(info, DICTIONARY_ENTRIES);
    bootpkg_fidl_finish(&info->payload);
    return bootpkg_dictionary_open(list);
}

/* Other runners may give these keys values of other types, which are left out. */
/*@ requires \valid(component); MOVES_IN(info); assigns PROGRAM(component); */
static void decode_info(struct bootpkg_fidl_field *info, struct bootpkg_component *component)
{
    struct dictionary dictionary = dictionary_in(info);
    struct bootpkg_span key;
    /*@ loop invariant is_dictionary(dictionary);
        loop assigns dictionary.entries, dictionary.rest.rest, *info->payload.mistake, key,
            value, PROGRAM(component);
        loop variant dictionary.entries.size; */
    for (struct bootpkg_fidl_field value; bootpkg_dictionary_next(&dictionary, &key, &value);) {
        if (value.ordinal == VALUE_STRING && span_equal(key, TEXT("binary")))
            component->binary = bootpkg_fidl_string_field(&value, MAX_VALUE_STRING);
        else if (value.ordinal == VALUE_STRINGS && span_equal(key, TEXT("args")))
            bootpkg_decode_strings(&value, MAX_ELEMENTS, MAX_VALUE_STRING, &component->args);
        else if (value.ordinal == VALUE_STRINGS && span_equal(key, TEXT("environ")))
            bootpkg_decode_strings(&value, MAX_ELEMENTS, MAX_VALUE_STRING, &component->environment);
    }
    bootpkg_fidl_finish(&dictionary.rest);
}

void bootpkg_decode_program(struct bootpkg_fidl_field *program, struct bootpkg_component *component)
{
    struct bootpkg_fidl_table table = table_in(program);
    /*@ loop assigns PROGRAM(component); EACH_FIELD(program->payload); */
    for (struct bootpkg_fidl_field field;
         bootpkg_fidl_next_field(&program->payload, &table, &field);) {
        if (field.ordinal == PROGRAM_RUNNER)
            component->runner = bootpkg_fidl_string_field(&field, MAX_RUNNER);
        else if (field.ordinal == PROGRAM_INFO)
            decode_info(&field, component);
    }
    bootpkg_fidl_finish(&program->payload);
}

/*@ requires \valid(dictionary) && is_dictionary(*dictionary) && \valid(entry);
    assigns dictionary->entries, dictionary->rest.rest, *dictionary->rest.mistake, *entry;
    ensures is_dictionary(*dictionary);
    ensures \result ==> dictionary->entries.size < \old(dictionary->entries.size); */
static bool decode_entry(struct dictionary *dictionary, struct bootpkg_program_entry *entry)
{
    struct bootpkg_fidl_field value;
    *entry = (struct bootpkg_program_entry){0};
    if (!bootpkg_dictionary_next(dictionary, &entry->key, &value))
        return false;
    entry->is_list = value.ordinal == VALUE_STRINGS;
    if (entry->is_list)
        bootpkg_decode_strings(&value, MAX_ELEMENTS, MAX_VALUE_STRING, &entry->strings);
    else if (value.ordinal == VALUE_STRING)
        entry->string = bootpkg_fidl_string_field(&value, MAX_VALUE_STRING);
    return true;
}

/*@ requires readable(manifest) && \valid(program) && reportable(error);
    assigns *program, *error; */
enum bootpkg_status bootpkg_list_program(struct bootpkg_span manifest,
                                         struct bootpkg_program *program,
                                         struct bootpkg_error *error)
{
    const char *mistake = NULL;
    struct bootpkg_fidl_field field;
    *program = (struct bootpkg_program){{0}};
    TRY(bootpkg_manifest_field(manifest, COMPONENT_PROGRAM, &mistake, &field, error));
    if (field.ordinal)
        field = member_in(&field, PROGRAM_INFO);
    if (!field.ordinal)
        return bootpkg_manifest_status(mistake, error);

    struct dictionary dictionary = dictionary_in(&field);
    struct elements start = {dictionary.entries, dictionary.rest.rest};
    /*@ loop invariant is_dictionary(dictionary);
        loop assigns dictionary.entries, dictionary.rest.rest, mistake, entry;
        loop variant dictionary.entries.size; */
    for (struct bootpkg_program_entry entry; decode_entry(&dictionary, &entry);)
        continue;
    bootpkg_fidl_finish(&dictionary.rest);
    TRY(bootpkg_manifest_status(mistake, error));
    stow_elements(program->opaque, start);
    return BOOTPKG_OK;
}

/*@ requires \valid(program) && \valid(entry); assigns *program, *entry; */
bool bootpkg_program_next(struct bootpkg_program *program, struct bootpkg_program_entry *entry)
{
    struct elements elements = stowed_elements(program->opaque);
    const char *mistake = NULL;
    struct dictionary dictionary = {elements.headers, {elements.rest, &mistake}};
    bool found = decode_entry(&dictionary, entry);
    stow_elements(program->opaque, (struct elements){dictionary.entries, dictionary.rest.rest});
    return found;
}
