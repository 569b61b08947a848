#include "manager/tree/config.h"
#include "base/fidl.h"

/* With no VMO it only measures. */
struct encoder {
    zx_handle_t vmo;
    uint64_t start, size; /* of the struct, from which alignment counts */
    zx_status_t status;
};

static void put(struct encoder *out, struct bootpkg_span bytes, size_t alignment)
{
    out->size = round_up(out->size, alignment);
    if (out->vmo && bytes.size && out->status == ZX_OK)
        out->status = zx_vmo_write(out->vmo, bytes.data, out->start + out->size, bytes.size);
    out->size += bytes.size;
}

static void put_number(struct encoder *out, enum bootpkg_config_type type, uint64_t number)
{
    size_t size = type == BOOTPKG_CONFIG_BOOL ? 1 : 1u << (type - BOOTPKG_CONFIG_UINT8) % 4;
    put(out, span_of(&number, size), size);
}

static void put_count(struct encoder *out, uint64_t count)
{
    put(out, span_of((const uint64_t[]){count, FIDL_PRESENT}, FIDL_HEADER_SIZE), 8);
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

static void put_rest(struct encoder *out, const struct bootpkg_config_field *field)
{
    struct bootpkg_span string;
    put(out, field->string, 8);
    if (field->is_vector && field->type == BOOTPKG_CONFIG_STRING) {
        for (struct bootpkg_strings each = field->strings; bootpkg_strings_next(&each, &string);)
            put_count(out, string.size);
        for (struct bootpkg_strings each = field->strings; bootpkg_strings_next(&each, &string);)
            put(out, string, 8);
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
    put(&out, config->checksum, 1);
    put(&out, TEXT("\0\1\2\0\0\0\0\0"), 1);
    out = (struct encoder){vmo, .start = out.size, .status = out.status};
    for (struct bootpkg_config each = *config; bootpkg_config_next(&each, &field);)
        put_inline_part(&out, &field);
    for (struct bootpkg_config each = *config; bootpkg_config_next(&each, &field);)
        put_rest(&out, &field);
    out.size = round_up(out.size ? out.size : 1, 8); /* an empty struct is one zero byte */
    return out;
}

enum bootpkg_status make_config_vmo(const struct bootpkg_config *config, zx_handle_t *vmo,
                                    struct bootpkg_error *error)
{
    struct encoder measured = encode(config, 0);
    TRY_CALL(error, zx_vmo_create, measured.start + measured.size, 0, vmo);
    zx_status_t status = encode(config, *vmo).status;
    if (status != ZX_OK)
        close_handle(vmo);
    return from_zircon(status, "zx_vmo_write", error);
}

zx_status_t find_config_value(const struct bootpkg_config *config, struct bootpkg_span name,
                              struct bootpkg_config_field *field)
{
    struct bootpkg_span key = span_first(name, bootpkg_span_find(name, '['));
    struct bootpkg_span rest = span_after(name, key.size + 1);
    if (!bootpkg_config_find(config, key, field))
        return ZX_ERR_NOT_FOUND;
    if (field->is_vector != (key.size < name.size))
        return ZX_ERR_WRONG_TYPE;
    if (!field->is_vector)
        return ZX_OK;
    uint64_t index = 0;
    size_t digits = 0;
    for (; load8(rest, digits) - (unsigned)'0' < 10; digits++)
        index = min_size(index * 10 + (rest.data[digits] - '0'), UINT32_MAX);
    if (!digits || !span_equal(span_after(rest, digits), TEXT("]")))
        return ZX_ERR_INVALID_ARGS;
    if (index >= field->count)
        return ZX_ERR_NOT_FOUND;
    field->number = bootpkg_config_number(field, (uint32_t)index);
    while (bootpkg_strings_next(&field->strings, &field->string) && index)
        index--;
    return ZX_OK;
}
