#include "far/far.h"
#include "url/name.h"

/* Writers make two. */
enum {
    MAX_CHUNKS = 64
};

/* Sets `*end` to the end of the last chunk. */
/*@ requires \valid(far) && is_far(*far) && \valid(end) && reportable(error);
    assigns far->entries, far->names, *end, *error; ensures is_far(*far); */
static enum bootpkg_status read_chunks(struct bootpkg_far *far, uint64_t *end,
                                       struct bootpkg_error *error)
{
    struct bootpkg_span rest = far->bytes, header, index, entry, chunk, last_type = NO_SPAN;
    if (!span_starts_with(rest, span_first(FAR_MAGIC, rest.size)))
        return FAIL(error, BOOTPKG_MALFORMED, "not a FAR archive: wrong magic number");
    if (!span_take(&rest, FAR_HEADER_SIZE, &header) ||
        !span_take(&rest, load64(header, FAR_INDEX_SIZE_AT), &index))
        return FAIL(error, BOOTPKG_TRUNCATED, "the FAR index is truncated");

    if (index.size > MAX_CHUNKS * FAR_CHUNK_ENTRY_SIZE)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "the FAR has over %d chunks", MAX_CHUNKS);
    /*@ loop invariant is_far(*far) && readable(rest) && readable(index) && readable(last_type);
        loop assigns far->entries, far->names, rest, index, entry, chunk, last_type;
        loop variant index.size; */
    while (span_take(&index, FAR_CHUNK_ENTRY_SIZE, &entry)) {
        struct bootpkg_span type = span_first(entry, FAR_CHUNK_TYPE_SIZE);
        if (bootpkg_span_compare(last_type, type) >= 0 ||
            load64(entry, FAR_CHUNK_OFFSET_AT) != far->bytes.size - rest.size)
            return FAIL(error, BOOTPKG_MALFORMED, "FAR chunk %.*s is out of order or out of place",
                        SPAN(type));
        if (!span_take(&rest, load64(entry, FAR_CHUNK_SIZE_AT), &chunk))
            return FAIL(error, BOOTPKG_TRUNCATED, "FAR chunk %.*s is truncated", SPAN(type));
        if (span_equal(type, TEXT("DIR-----")))
            far->entries = chunk;
        else if (span_equal(type, TEXT("DIRNAMES")))
            far->names = chunk;
        last_type = type;
    }
    if (!far->entries.data || !far->names.data)
        return FAIL(error, BOOTPKG_MALFORMED, "the FAR has no directory");
    if (index.size || far->entries.size % FAR_ENTRY_SIZE || far->names.size % FAR_CHUNK_ALIGNMENT)
        return FAIL(error, BOOTPKG_MALFORMED, "the FAR index or directory has an invalid size");
    *end = far->bytes.size - rest.size;
    return BOOTPKG_OK;
}

/*@ requires \valid_read(far) && is_far(*far) && reportable(error); assigns *error; */
static enum bootpkg_status check_files(const struct bootpkg_far *far, uint64_t end,
                                       struct bootpkg_error *error)
{
    struct bootpkg_span last_name = NO_SPAN;
    size_t name_bytes = 0;
    /*@ loop invariant readable(last_name);
        loop assigns i, name_bytes, end, last_name; loop variant far->entries.size - i; */
    for (size_t i = 0; i < far_count(far); i++) {
        struct bootpkg_far_file file = bootpkg_far_at(far, i);
        if (!file.name.data)
            return FAIL(error, BOOTPKG_MALFORMED, "the name of FAR entry %zu is out of bounds", i);
        /* Names may overlap, which could make a small archive slow to check. */
        name_bytes += file.name.size;
        if (name_bytes / 16 > far->bytes.size)
            return FAIL(error, BOOTPKG_MALFORMED,
                        "FAR names overlap to 16 times the archive's size");
        const char *broken = bootpkg_check_segments(file.name);
        if (!broken && bootpkg_span_compare(last_name, file.name) >= 0)
            broken = "it is repeated or out of order";
        if (!broken && file.offset != round_up(end, PAGE_BYTES))
            broken = "its data does not start on the next free page";
        if (broken)
            return FAIL(error, BOOTPKG_MALFORMED, "FAR entry '%.*s': %s", SPAN(file.name), broken);
        end = file.offset + file.contents.size;
        if (!file.contents.data || round_up(end, PAGE_BYTES) > far->bytes.size)
            return FAIL(error, BOOTPKG_TRUNCATED, "FAR entry '%.*s' is truncated", SPAN(file.name));
        last_name = file.name;
    }
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_far_open(struct bootpkg_span bytes, struct bootpkg_far *far,
                                     struct bootpkg_error *error)
{
    struct bootpkg_far opened = {.bytes = bytes};
    uint64_t end = 0;
    *far = (struct bootpkg_far){0};
    TRY(read_chunks(&opened, &end, error));
    TRY(check_files(&opened, end, error));
    *far = opened;
    return BOOTPKG_OK;
}

struct bootpkg_far bootpkg_far_reopen(struct bootpkg_span bytes)
{
    struct bootpkg_far far = {.bytes = bytes};
    uint64_t end;
    return read_chunks(&far, &end, NULL) == BOOTPKG_OK ? far : (struct bootpkg_far){0};
}

struct bootpkg_far_file bootpkg_far_at(const struct bootpkg_far *far, size_t index)
{
    struct bootpkg_span entry = span_after(far->entries, index * FAR_ENTRY_SIZE);
    struct bootpkg_far_file file = {.name = far_name(far, index),
                                    .offset = load64(entry, FAR_DATA_OFFSET_AT)};
    span_slice(far->bytes, file.offset, load64(entry, FAR_DATA_SIZE_AT), &file.contents);
    return file;
}

/* The index of the first name that is not below `name`. */
/*@ requires \valid_read(far) && is_far(*far) && readable(name); assigns \nothing; */
static size_t seek_name(const struct bootpkg_far *far, struct bootpkg_span name)
{
    size_t low = 0, high = far_count(far);
    /*@ loop assigns low, high; loop variant high - low; */
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (bootpkg_span_compare(far_name(far, middle), name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct bootpkg_span bootpkg_far_find(const struct bootpkg_far *far, struct bootpkg_span name)
{
    size_t index = seek_name(far, name);
    struct bootpkg_far_file file = bootpkg_far_at(far, index);
    return index < far_count(far) && span_equal(file.name, name) ? file.contents : NO_SPAN;
}
