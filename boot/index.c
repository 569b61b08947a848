#include "boot/index.h"
#include "base/lines.h"
#include "url/name.h"

struct bootpkg_index_reader bootpkg_index_read(struct bootpkg_span text, enum index_form form)
{
    struct bootpkg_index_reader reader = {.text = text, .form = form, .json.rest = text};
    if (form == INDEX_JSON)
        bootpkg_json_enter(&reader.json);
    return reader;
}

/* Only the JSON form may leave the variant out. */
/*@ requires readable(key) && \valid(entry);
    assigns entry->name, entry->variant;
    ensures readable(entry->name) && readable(entry->variant) && entry->name.size <= key.size;
    ensures form == INDEX_LINES && entry->variant.size > 0 ==>
        entry->name.size + entry->variant.size < key.size; */
static void split_key(struct bootpkg_span key, enum index_form form,
                      struct bootpkg_index_entry *entry)
{
    entry->variant = key;
    entry->name = span_split(&entry->variant, '/');
    if (form == INDEX_JSON && entry->name.size == key.size)
        entry->variant = TEXT("0");
}

/*@ requires \valid(json) && is_json(*json) && \valid(entry);
    assigns *json, *entry;
    ensures advanced(*json, \old(*json)) && has_spans(entry);
    ensures entry->hash_text.size > 0 ==>
        left(*json) + entry->name.size + entry->hash_text.size + 3 <= left(\old(*json)); */
static void read_member(struct bootpkg_json *json, struct bootpkg_index_entry *entry)
{
    bootpkg_json_key(json, &entry->key_buffer);
    bootpkg_json_string(json, &entry->value_buffer);
    split_key(json_span(&entry->key_buffer), INDEX_JSON, entry);
    entry->hash_text = json_span(&entry->value_buffer);
}

/*@ requires readable(text) && text.size <= UINT32_MAX && \valid(entry);
    assigns *entry;
    ensures has_spans(entry) && readable(\result.key) && readable(\result.hash_text);
    ensures offset < text.size ==> offset < \result.next <= text.size;
    ensures offset < text.size && entry->variant.size > 0 ==>
        offset + entry->name.size + entry->variant.size + \result.hash_text.size + 2 <=
        \result.next; */
static struct bootpkg_line read_line(struct bootpkg_span text, uint32_t offset,
                                     struct bootpkg_index_entry *entry)
{
    struct bootpkg_line line = bootpkg_line_at(text, offset);
    split_key(line.key, INDEX_LINES, entry);
    entry->hash_text = line.hash_text;
    return line;
}

bool bootpkg_index_next(struct bootpkg_index_reader *reader, struct bootpkg_index_entry *entry)
{
    if (reader->form == INDEX_JSON ? !bootpkg_json_more(&reader->json)
                                   : reader->next_line == reader->text.size)
        return false;
    reader->count++;
    if (reader->form == INDEX_JSON) {
        entry->offset = (uint32_t)(reader->text.size - reader->json.rest.size);
        read_member(&reader->json, entry);
        if (!bootpkg_is_hash_text(entry->hash_text))
            reader->mistake = "its value is not a string of 64 hex digits";
    } else {
        entry->offset = reader->next_line;
        struct bootpkg_line line = read_line(reader->text, entry->offset, entry);
        reader->mistake = bootpkg_line_check(reader->text, entry->offset, &line);
        reader->next_line = line.next;
    }
    if (!reader->mistake)
        reader->mistake = bootpkg_check_name(entry->name);
    entry->is_reachable = entry->variant.size == 1 && entry->variant.data[0] == '0';
    if (!reader->mistake && !entry->is_reachable && bootpkg_check_name(entry->variant))
        reader->mistake = "its key is not NAME/VARIANT";
    return reader->mistake == NULL;
}

enum bootpkg_status bootpkg_index_finish(struct bootpkg_index_reader *reader,
                                         struct bootpkg_error *error)
{
    if (reader->mistake)
        return FAIL(error, BOOTPKG_MALFORMED, "%s %u: %s",
                    reader->form == INDEX_JSON ? INDEX_JSON_PATH ": entry"
                                               : INDEX_LINES_PATH ": line",
                    reader->count, reader->mistake);
    if (reader->form == INDEX_JSON && !bootpkg_json_finish(&reader->json))
        return FAIL(error, BOOTPKG_MALFORMED, INDEX_JSON_PATH ": not a valid JSON object");
    return BOOTPKG_OK;
}

void bootpkg_index_entry_at(struct bootpkg_span text, enum index_form form, uint32_t offset,
                            struct bootpkg_index_entry *entry)
{
    struct bootpkg_json json = {.rest = span_after(text, offset)};
    if (form == INDEX_JSON)
        read_member(&json, entry);
    else
        read_line(text, offset, entry);
}
