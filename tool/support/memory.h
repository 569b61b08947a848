/* Strings, lists and maps. A command is short-lived, so memory is kept until it exits. */
#ifndef BOOTPKG_TOOL_SUPPORT_MEMORY_H
#define BOOTPKG_TOOL_SUPPORT_MEMORY_H

#include "base/text.h"

/* Zeroed. These exit if memory runs out. */
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size);
__attribute__((returns_nonnull)) void *resize(void *memory, size_t size);
#define NEW(type, ...) \
    ((type *)memcpy(allocate(1, sizeof(type)), &(type){__VA_ARGS__}, sizeof(type)))

PRINTF_LIKE(1) __attribute__((returns_nonnull)) char *text_from(const char *format, ...);
__attribute__((returns_nonnull)) char *text_from_list(const char *format, va_list arguments);
__attribute__((returns_nonnull)) char *text_of(struct bootpkg_span span);

/* In a printf-like function: set `text` to its formatted arguments. */
#define FORMAT_ARGUMENTS(text, format)              \
    do {                                            \
        va_list arguments;                          \
        va_start(arguments, format);                \
        (text) = text_from_list(format, arguments); \
        va_end(arguments);                          \
    } while (0)

bool same_text(const char *a, const char *b);
bool ends_with(const char *text, const char *suffix);
bool holds_text(struct bootpkg_span text, const char *part);

/* False, and no change, if `text` ends otherwise. */
bool drop_ending(struct bootpkg_span *text, const char *ending);

#define LIST(type)               \
    struct {                     \
        __typeof__(type) *items; \
        size_t count;            \
    }

/* Room for one more item, in a list whose capacity is the next power of two. */
__attribute__((returns_nonnull)) void *grown(void *items, size_t count, size_t item_size);

#define APPEND(list, ...)                                                                 \
    ((list).items = grown((list).items, (list).count, sizeof(__typeof__(*(list).items))), \
     (list).items[(list).count] = (__VA_ARGS__), (void)(list).count++)

#define FOR_EACH(item, list)                               \
    for (__typeof__(*(list).items) *(item) = (list).items; \
         (item) && (item) < (list).items + (list).count; (item)++)

#define SORT(list, compare) \
    sort_items((list).items, (list).count, sizeof(__typeof__(*(list).items)), compare)
void sort_items(void *items, size_t count, size_t item_size,
                int (*compare)(const void *, const void *));

typedef LIST(const char *) text_list;
typedef LIST(struct bootpkg_span) span_list;

char *join(text_list texts, const char *separator);

struct buffer {
    uint8_t *data;
    size_t size, capacity;
};

/* Add `size` bytes, for the caller to fill. */
__attribute__((returns_nonnull)) uint8_t *buffer_extend(struct buffer *buffer, size_t size);
void buffer_add(struct buffer *buffer, struct bootpkg_span bytes);
void buffer_add_line(struct buffer *buffer, struct bootpkg_span line);

/* The low bytes of a number, little-endian. */
void buffer_add_number(struct buffer *buffer, uint64_t number, size_t size);
void buffer_add8(struct buffer *buffer, uint64_t number);
void buffer_add16(struct buffer *buffer, uint64_t number);
void buffer_add32(struct buffer *buffer, uint64_t number);
void buffer_add64(struct buffer *buffer, uint64_t number);

/* Add zeros, up to a multiple of `unit`, which is a power of two. */
void buffer_pad(struct buffer *buffer, size_t unit);

static inline struct bootpkg_span buffer_span(struct buffer buffer)
{
    return span_of(buffer.data ? buffer.data : (const uint8_t *)"", buffer.size);
}

/* From bytes to pointers, in a balanced tree. Keys are copied. */
struct map {
    void *root;
};

/* Where the key's value is kept; it starts out null. */
__attribute__((returns_nonnull)) void **map_slot(struct map *map, struct bootpkg_span key);
void *map_get(const struct map *map, struct bootpkg_span key);

/* Use a map as a set. True if the key is new. */
bool set_add(struct map *set, struct bootpkg_span key);

/* Use a map to count. Where the key's count is kept; it starts out 0. */
__attribute__((returns_nonnull)) size_t *map_count(struct map *counts, struct bootpkg_span key);

#define KEY(object) span_of(&(object), sizeof(object))

#endif
