#include "tool/support/memory.h"
#include "tool/support/report.h"
#include <search.h>
#include <stdio.h>
#include <stdlib.h>

static void *checked(void *memory)
{
    if (!memory)
        die_of_memory();
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size));
}

void *resize(void *memory, size_t size)
{
    return checked(realloc(memory, size ? size : 1));
}

char *text_from_list(const char *format, va_list arguments)
{
    char *text;
    return checked(vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

char *text_from(const char *format, ...)
{
    char *text;
    FORMAT_ARGUMENTS(text, format);
    return text;
}

char *text_of(struct bootpkg_span span)
{
    return checked(strndup(span.size ? (const char *)span.data : "", span.size));
}

bool same_text(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

bool ends_with(const char *text, const char *suffix)
{
    return strlen(text) >= strlen(suffix) &&
           same_text(text + strlen(text) - strlen(suffix), suffix);
}

void *grown(void *items, size_t count, size_t item_size)
{
    bool is_full = (count & (count - 1)) == 0;
    return is_full ? resize(items, (count ? 2 * count : 1) * item_size) : items;
}

void sort_items(void *items, size_t count, size_t item_size,
                int (*compare)(const void *, const void *))
{
    if (count)
        qsort(items, count, item_size, compare);
}

char *join(text_list texts, const char *separator)
{
    struct buffer joined = {0};
    FOR_EACH (text, texts) {
        if (text != texts.items)
            buffer_add(&joined, bootpkg_text(separator));
        buffer_add(&joined, bootpkg_text(*text));
    }
    buffer_add8(&joined, '\0');
    return (char *)joined.data;
}

uint8_t *buffer_extend(struct buffer *buffer, size_t size)
{
    if (!buffer->data || size > buffer->capacity - buffer->size) {
        buffer->capacity = buffer->size + buffer->size / 2 + size;
        buffer->data = resize(buffer->data, buffer->capacity);
    }
    buffer->size += size;
    return buffer->data + buffer->size - size;
}

void buffer_add(struct buffer *buffer, struct bootpkg_span bytes)
{
    if (bytes.size)
        memcpy(buffer_extend(buffer, bytes.size), bytes.data, bytes.size);
}

void buffer_add_number(struct buffer *buffer, uint64_t number, size_t size)
{
    buffer_add(buffer, span_first(KEY(number), size));
}

void buffer_add8(struct buffer *buffer, uint64_t number)
{
    buffer_add_number(buffer, number, sizeof(uint8_t));
}

void buffer_add16(struct buffer *buffer, uint64_t number)
{
    buffer_add_number(buffer, number, sizeof(uint16_t));
}

void buffer_add32(struct buffer *buffer, uint64_t number)
{
    buffer_add_number(buffer, number, sizeof(uint32_t));
}

void buffer_add64(struct buffer *buffer, uint64_t number)
{
    buffer_add_number(buffer, number, sizeof(uint64_t));
}

void buffer_pad(struct buffer *buffer, size_t unit)
{
    size_t size = round_up(buffer->size, unit) - buffer->size;
    memset(buffer_extend(buffer, size), 0, size);
}

struct pair {
    struct bootpkg_span key;
    void *value;
    uint8_t key_bytes[];
};

static int compare_pairs(const void *a, const void *b)
{
    return bootpkg_span_compare(((const struct pair *)a)->key, ((const struct pair *)b)->key);
}

void **map_slot(struct map *map, struct bootpkg_span key)
{
    struct pair wanted = {.key = key};
    struct pair **found = checked(tsearch(&wanted, &map->root, compare_pairs));
    if (*found == &wanted) {
        *found = allocate(1, sizeof wanted + key.size);
        (*found)->key = span_of((*found)->key_bytes, key.size);
        if (key.size)
            memcpy((*found)->key_bytes, key.data, key.size);
    }
    return &(*found)->value;
}

void *map_get(const struct map *map, struct bootpkg_span key)
{
    struct pair **found = tfind(&(struct pair){.key = key}, &map->root, compare_pairs);
    return found ? (*found)->value : NULL;
}

bool set_add(struct map *set, struct bootpkg_span key)
{
    void **slot = map_slot(set, key);
    bool is_new = !*slot;
    *slot = slot;
    return is_new;
}

void buffer_add_line(struct buffer *buffer, struct bootpkg_span line)
{
    buffer_add(buffer, line);
    buffer_add(buffer, TEXT("\n"));
}

bool drop_ending(struct bootpkg_span *text, const char *ending)
{
    size_t size = text->size - min_size(text->size, strlen(ending));
    if (!span_equal(span_after(*text, size), bootpkg_text(ending)))
        return false;
    text->size = size;
    return true;
}

bool holds_text(struct bootpkg_span text, const char *part)
{
    return text.size && memmem(text.data, text.size, part, strlen(part));
}

size_t *map_count(struct map *counts, struct bootpkg_span key)
{
    void **slot = map_slot(counts, key);
    if (!*slot)
        *slot = NEW(size_t, 0);
    return *slot;
}
