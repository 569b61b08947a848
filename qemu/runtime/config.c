/* Config values by key. The manager finds them, since it has the schema. */
#include "qemu/runtime/process.h"
#include <bootpkg/manifest.h>

struct value {
    struct config_reply head;
    struct bootpkg_span string;
};

static zx_status_t find(const char *key, enum bootpkg_config_type first_type,
                        enum bootpkg_config_type last_type, struct value *value)
{
    struct received reply;
    zx_status_t status = ask_manager(REQUEST_CONFIG, key, 0, &reply);
    if (status != ZX_OK)
        return status;
    memcpy(&value->head, reply.bytes.data, sizeof value->head);
    value->string = span_after(reply.bytes, sizeof value->head);
    if (value->head.type < first_type || value->head.type > last_type)
        return ZX_ERR_WRONG_TYPE;
    return ZX_OK;
}

static zx_status_t find_integer(const char *key, bool wants_sign, uint64_t *number)
{
    struct value value;
    zx_status_t status = find(key, BOOTPKG_CONFIG_UINT8, BOOTPKG_CONFIG_INT64, &value);
    if (status != ZX_OK)
        return status;
    if (value.head.number > INT64_MAX && wants_sign != (value.head.type >= BOOTPKG_CONFIG_INT8))
        return ZX_ERR_OUT_OF_RANGE;
    *number = value.head.number;
    return ZX_OK;
}

int32_t harness_config_int(const char *key, int64_t *value)
{
    return find_integer(key, true, (uint64_t *)value);
}

int32_t harness_config_uint(const char *key, uint64_t *value)
{
    return find_integer(key, false, value);
}

int32_t harness_config_bool(const char *key, bool *value)
{
    struct value found;
    zx_status_t status = find(key, BOOTPKG_CONFIG_BOOL, BOOTPKG_CONFIG_BOOL, &found);
    if (status == ZX_OK)
        *value = found.head.number;
    return status;
}

int32_t harness_config_string(const char *key, char *buffer, size_t capacity)
{
    struct value found;
    zx_status_t status = find(key, BOOTPKG_CONFIG_STRING, BOOTPKG_CONFIG_STRING, &found);
    if (status != ZX_OK)
        return status;
    if (found.string.size >= capacity)
        return ZX_ERR_BUFFER_TOO_SMALL;
    memcpy(buffer, found.string.data, found.string.size);
    buffer[found.string.size] = 0;
    return ZX_OK;
}
