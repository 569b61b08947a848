#include "manager/tree/config.h"
#include "base/fidl.h"

enum {
    NO_VMO = 0,
    OBJECT_ALIGNMENT = 8
};

static const uint8_t persistence_header[8] = {0, FIDL_MAGIC, FIDL_FORMAT_2};

static const uint8_t number_sizes[] = {
    [BOOTPKG_CONFIG_BOOL] = 1,   [BOOTPKG_CONFIG_UINT8] = 1,  [BOOTPKG_CONFIG_UINT16] = 2,
    [BOOTPKG_CONFIG_UINT32] = 4, [BOOTPKG_CONFIG_UINT64] = 8, [BOOTPKG_CONFIG_INT8] = 1,
    [BOOTPKG_CONFIG_INT16] = 2,  [BOOTPKG_CONFIG_INT32] = 4,  [BOOTPKG_CONFIG_INT64] = 8,
};

/* With no VMO it only measures. */
struct encoder {
    zx_handle_t vmo;
    uint64_t start, size; /* of the struct, from which alignment counts */
    zx_status_t status;
};

static void put(struct encoder *out, struct bootpkg_span bytes)
{
    if (out->vmo && bytes.size && out->status == ZX_OK)
        out->status = zx_vmo_write(out->vmo, bytes.data, out->start + out->size, bytes.size);
    out->size += bytes.size;
}

static void put_object(struct encoder *out, struct bootpkg_span bytes)
{
    out->size = round_up(out->size, OBJECT_ALIGNMENT);
    put(out, bytes);
}

static void put_number(struct encoder *out, enum bootpkg_config_type type, uint64_t number)
{
    size_t size = number_sizes[type];
    out->size = round_up(out->size, size);
    put(out, span_of(&number, size));
}

static void put_count(struct encoder *out, uint64_t count)
{
    const uint64_t header[] = {count, FIDL_PRESENT};
    put_object(out, span_of(header, sizeof header));
}

static void put_inline_part(struct encoder *out, const struct bootpkg_config_field *field)
{
    if (field->is_vector)
        put_count(out, field->count);
    else if (field->type == BOOTPKG_CONFIG_STRING)
        put_count(out, field->string.size);
    else
        put_number(out, field->type, field->number);
}

static void put_out_of_line_part(struct encoder *out, const struct bootpkg_config_field *field)
{
    struct bootpkg_span string;
    put_object(out, field->string); /* if it is empty, this aligns a vector's elements */
    if (field->is_vector && field->type == BOOTPKG_CONFIG_STRING) {
        for (struct bootpkg_strings each = field->strings; bootpkg_strings_next(&each, &string);)
            put_count(out, string.size);
        for (struct bootpkg_strings each = field->strings; bootpkg_strings_next(&each, &string);)
            put_object(out, string);
    } else if (field->is_vector) {
        for (uint32_t i = 0; i < field->count; i++)
            put_number(out, field->type, bootpkg_config_number(field, i));
    }
}

/* The size of the checksum in two bytes, the checksum, and then a persisted FIDL struct. */
static struct encoder encode(const struct bootpkg_config *config, zx_handle_t vmo)
{
    struct encoder out = {.vmo = vmo};
    struct bootpkg_config_field field;
    put_number(&out, BOOTPKG_CONFIG_UINT16, config->checksum.size);
    put(&out, config->checksum);
    put(&out, span_of(persistence_header, sizeof persistence_header));
    out.start = out.size;
    out.size = 0;
    for (struct bootpkg_config each = *config; bootpkg_config_next(&each, &field);)
        put_inline_part(&out, &field);
    for (struct bootpkg_config each = *config; bootpkg_config_next(&each, &field);)
        put_out_of_line_part(&out, &field);
    if (!out.size)
        out.size = 1; /* an empty struct is one zero byte */
    out.size = round_up(out.size, OBJECT_ALIGNMENT);
    return out;
}

enum bootpkg_status make_config_vmo(const struct bootpkg_config *config, zx_handle_t *vmo,
                                    struct bootpkg_error *error)
{
    struct encoder measured = encode(config, NO_VMO);
    TRY_CALL(error, zx_vmo_create, measured.start + measured.size, 0, vmo);
    zx_status_t status = encode(config, *vmo).status;
    if (status != ZX_OK)
        close_handle(vmo);
    return from_zircon(status, "zx_vmo_write", error);
}

/* Read "INDEX]". An index that is too large for any vector becomes UINT32_MAX. */
static bool parse_index(struct bootpkg_span text, uint32_t *index)
{
    size_t digits = 0;
    *index = 0;
    for (; load8(text, digits) >= '0' && load8(text, digits) <= '9'; digits++)
        *index = (uint32_t)min_size(*index * 10ull + (load8(text, digits) - '0'), UINT32_MAX);
    return digits && span_equal(span_after(text, digits), TEXT("]"));
}

zx_status_t find_config_value(const struct bootpkg_config *config, struct bootpkg_span name,
                              struct bootpkg_config_field *field)
{
    struct bootpkg_span rest = name;
    struct bootpkg_span key = span_split(&rest, '[');
    bool has_index = key.size < name.size;
    if (!bootpkg_config_find(config, key, field))
        return ZX_ERR_NOT_FOUND;
    if (field->is_vector != has_index)
        return ZX_ERR_WRONG_TYPE;
    if (!field->is_vector)
        return ZX_OK;
    uint32_t index;
    if (!parse_index(rest, &index))
        return ZX_ERR_INVALID_ARGS;
    if (index >= field->count)
        return ZX_ERR_NOT_FOUND;
    field->number = bootpkg_config_number(field, index);
    while (bootpkg_strings_next(&field->strings, &field->string) && index)
        index--;
    return ZX_OK;
}
