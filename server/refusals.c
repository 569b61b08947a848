/* Methods of fuchsia.io that a read-only server turns down, with upstream's statuses. */
#include "server/call.h"

const struct refusal bootpkg_refusals[] = {
    {FILE_WRITE, FILE_NODE, WIRE_VECTOR, RESULT, ZX_ERR_BAD_HANDLE},
    {FILE_WRITE_AT, FILE_NODE, WIRE_VECTOR + WIRE_U64, RESULT, ZX_ERR_BAD_HANDLE},
    {FILE_RESIZE, FILE_NODE, WIRE_U64, RESULT, ZX_ERR_BAD_HANDLE},
    {FILE_ALLOCATE, FILE_NODE, 2 * WIRE_U64 + WIRE_U32, FLEXIBLE_RESULT, ZX_ERR_BAD_HANDLE},
    {FILE_ENABLE_VERITY, FILE_NODE, WIRE_TABLE, FLEXIBLE_RESULT, ZX_ERR_BAD_HANDLE},
    {FILE_LINK_INTO, FILE_NODE, WIRE_HANDLE + WIRE_STRING, RESULT, ZX_ERR_ACCESS_DENIED},
    {FILE_LINK_INTO2, FILE_NODE, 0 /* not yet stable */, FLEXIBLE_RESULT, ZX_ERR_ACCESS_DENIED},

    {NODE_ADVISORY_LOCK, FILE_OR_DIRECTORY, WIRE_TABLE, RESULT, ZX_ERR_NOT_SUPPORTED},
    {NODE_GET_TOKEN, ANY_NODE, 0, FLEXIBLE_RESULT, ZX_ERR_NOT_SUPPORTED},
    {NODE_SYNC, FILE_NODE, 0, RESULT, ZX_OK},
    {NODE_SYNC, NOT_A_FILE, 0, RESULT, ZX_ERR_NOT_SUPPORTED},
    {NODE_SET_FLAGS, NOT_A_FILE, WIRE_U64, FLEXIBLE_RESULT, ZX_ERR_NOT_SUPPORTED},
    {NODE_UPDATE_ATTRIBUTES, DIRECTORY, WIRE_TABLE, RESULT, ZX_ERR_NOT_SUPPORTED},
    {NODE_UPDATE_ATTRIBUTES, FILE_OR_BARE, WIRE_TABLE, RESULT, ZX_ERR_BAD_HANDLE},
    {NODE_QUERY_FILESYSTEM, ANY_NODE, 0, STATUS_AND_WORD, ZX_ERR_NOT_SUPPORTED},
    {NODE_LIST_EXTENDED_ATTRIBUTES, ANY_NODE, WIRE_HANDLE, EPITAPH, ZX_ERR_NOT_SUPPORTED},
    {NODE_GET_EXTENDED_ATTRIBUTE, ANY_NODE, WIRE_VECTOR, RESULT, ZX_ERR_NOT_SUPPORTED},
    {NODE_SET_EXTENDED_ATTRIBUTE, FILE_OR_DIRECTORY, WIRE_NAME_AND_VALUE, RESULT,
     ZX_ERR_BAD_HANDLE},
    {NODE_SET_EXTENDED_ATTRIBUTE, BARE_NODE, WIRE_NAME_AND_VALUE, RESULT, ZX_ERR_NOT_SUPPORTED},
    {NODE_REMOVE_EXTENDED_ATTRIBUTE, FILE_OR_DIRECTORY, WIRE_VECTOR, RESULT, ZX_ERR_BAD_HANDLE},
    {NODE_REMOVE_EXTENDED_ATTRIBUTE, BARE_NODE, WIRE_VECTOR, RESULT, ZX_ERR_NOT_SUPPORTED},

    {DIRECTORY_UNLINK, DIRECTORY, WIRE_STRING + WIRE_TABLE, RESULT, ZX_ERR_NOT_SUPPORTED},
    {DIRECTORY_RENAME, DIRECTORY, WIRE_TWO_NAMES, RESULT, ZX_ERR_NOT_SUPPORTED},
    {DIRECTORY_CREATE_SYMLINK, DIRECTORY, WIRE_TWO_NAMES, RESULT, ZX_ERR_NOT_SUPPORTED},
    {DIRECTORY_LINK, DIRECTORY, WIRE_TWO_NAMES, STATUS, ZX_ERR_BAD_HANDLE},
    {DIRECTORY_GET_TOKEN, DIRECTORY, 0, STATUS, ZX_ERR_NOT_SUPPORTED},
    {DIRECTORY_WATCH, DIRECTORY, 2 * WIRE_U32 + WIRE_HANDLE, STATUS, ZX_ERR_NOT_SUPPORTED},

    {DEPRECATED_GET_ATTR, ANY_NODE, 0, STATUS_AND_ATTRIBUTES, ZX_ERR_NOT_SUPPORTED},
    {DEPRECATED_SET_ATTR, DIRECTORY, WIRE_OLD_SET_ATTR, STATUS, ZX_ERR_NOT_SUPPORTED},
    {DEPRECATED_SET_ATTR, FILE_OR_BARE, WIRE_OLD_SET_ATTR, STATUS, ZX_ERR_BAD_HANDLE},
    {DEPRECATED_GET_FLAGS, ANY_NODE, 0, STATUS, ZX_ERR_NOT_SUPPORTED},
    {DEPRECATED_SET_FLAGS, FILE_OR_DIRECTORY, WIRE_U32, STATUS, ZX_ERR_NOT_SUPPORTED},
    {DEPRECATED_SET_FLAGS, BARE_NODE, WIRE_U32, STATUS, ZX_ERR_BAD_HANDLE},
    {DEPRECATED_CLONE, ANY_NODE, WIRE_U32 + WIRE_HANDLE, EPITAPH, ZX_ERR_NOT_SUPPORTED},
    {DEPRECATED_OPEN, DIRECTORY, WIRE_OLD_OPEN, ON_OPEN, ZX_ERR_NOT_SUPPORTED},
    {0},
};

static void put_status(struct bootpkg_fidl_writer *out, zx_status_t status, size_t zero_bytes)
{
    bootpkg_fidl_put(out, (uint32_t)status);
    bootpkg_fidl_put_zeros(out, zero_bytes);
}

/* A new channel gets one greeting, so OnOpen takes the epitaph's place. */
static void refuse_one_way(struct call *call, const struct refusal *refusal)
{
    bootpkg_refuse_channel(call, refusal->status);
    if (refusal->shape == ON_OPEN && load32(call->arguments, 0) & IO_OLD_DESCRIBE) {
        struct bootpkg_fidl_writer out = {call->reply->greeting, 0};
        bootpkg_fidl_put_header(&out, 0, FLEXIBLE, DEPRECATED_ON_OPEN);
        put_status(&out, refusal->status, WIRE_UNION);
        call->reply->greeting_size = out.size;
    }
}

static void refuse_two_way(struct call *call, const struct refusal *refusal, uint32_t txid)
{
    bootpkg_fidl_put_header(&call->out, txid, refusal->shape == FLEXIBLE_RESULT ? FLEXIBLE : STRICT,
                            refusal->ordinal);
    if (refusal->shape == STATUS)
        put_status(&call->out, refusal->status, 0);
    else if (refusal->shape == STATUS_AND_WORD)
        put_status(&call->out, refusal->status, WIRE_U64);
    else if (refusal->shape == STATUS_AND_ATTRIBUTES)
        put_status(&call->out, refusal->status, WIRE_OLD_ATTRIBUTES);
    else if (refusal->status == ZX_OK)
        bootpkg_reply_inline(call, 0, 0);
    else
        bootpkg_reply_error(call, refusal->status);
}

/* The arguments do not change the status, so only their inline size is checked. */
static void refuse(struct call *call, const struct refusal *refusal, uint32_t txid,
                   size_t handle_count)
{
    bool is_one_way = refusal->shape == EPITAPH || refusal->shape == ON_OPEN;
    call->arguments = bootpkg_fidl_take(&call->rest, round_up(refusal->request_size, WIRE_U64));
    if (!bootpkg_fidl_require(&call->rest,
                              is_one_way ? !txid && handle_count == 1 : txid && handle_count <= 1,
                              "the transaction id or the handles do not suit the method"))
        return;
    if (is_one_way)
        refuse_one_way(call, refusal);
    else
        refuse_two_way(call, refusal, txid);
}

bool bootpkg_refuse_method(struct call *call, const struct refusal *refusals, uint64_t ordinal,
                           uint32_t txid, size_t handle_count)
{
    for (const struct refusal *refusal = refusals; refusal->ordinal; refusal++) {
        if (refusal->ordinal == ordinal && refusal->protocols & call->connection->protocol) {
            refuse(call, refusal, txid, handle_count);
            return true;
        }
    }
    return false;
}
