/* Methods of fuchsia.io that a read-only server turns down, with the statuses that upstream gives.
 */
#include "server/call.h"

enum shape {
    RESULT,  /* a result union */
    STATUS,  /* a bare status, followed by `zero_words` */
    EPITAPH, /* one-way: the channel that came with it is closed */
};

enum {
    ABSENT = 1,
    NS = ZX_ERR_NOT_SUPPORTED,
    BH = ZX_ERR_BAD_HANDLE,
    AD = ZX_ERR_ACCESS_DENIED
};

struct refusal {
    uint64_t ordinal;
    uint8_t request_size, shape, flags, zero_words;
    int8_t for_directory, for_file, for_node;
};

static const struct refusal refusals[] = {
    {0x6a31437832469f82, 16, RESULT, 0, 0, ABSENT, BH, ABSENT},        /* Write */
    {0x793eefc0045e792b, 24, RESULT, 0, 0, ABSENT, BH, ABSENT},        /* WriteAt */
    {0x2b80825f0535743a, 8, RESULT, 0, 0, ABSENT, BH, ABSENT},         /* Resize */
    {0x77fa0c330b57fd2e, 24, RESULT, FLEXIBLE, 0, ABSENT, BH, ABSENT}, /* Allocate */
    {0x2c421ec3faaeb8bb, 16, RESULT, FLEXIBLE, 0, ABSENT, BH, ABSENT}, /* EnableVerity */
    {0x54f3949246a03e74, 24, RESULT, 0, 0, ABSENT, AD, ABSENT},        /* LinkInto */
    {0x6ee9c0ad53ec87aa, 16, RESULT, 0, 0, NS, NS, ABSENT},            /* AdvisoryLock */
    {0x2c5c27ca0ab5dc49, 0, RESULT, 0, 0, NS, ZX_OK, NS},              /* Sync */
    {0x55a8028685791ea8, 8, RESULT, FLEXIBLE, 0, NS, NS, NS},          /* SetFlags */
    {0x3308c1da5a89bf08, 16, RESULT, 0, 0, NS, BH, BH},                /* UpdateAttributes */
    {0x6f344a1c6b0a0610, 0, STATUS, 0, 1, NS, NS, NS},                 /* QueryFilesystem */
    {0x4b61033de007fcd0, 8, EPITAPH, 0, 0, NS, NS, NS},                /* ListExtendedAttributes */
    {0x45ffa3ccfdeb76db, 16, RESULT, 0, 0, NS, NS, NS},                /* GetExtendedAttribute */
    {0x4a951362f681f23c, 40, RESULT, 0, 0, BH, BH, NS},                /* SetExtendedAttribute */
    {0x7a0b9f3a9bf9032d, 16, RESULT, 0, 0, BH, BH, NS},                /* RemoveExtendedAttribute */
    {0x750a0326a78d7bed, 32, RESULT, 0, 0, NS, ABSENT, ABSENT},        /* Unlink */
    {0x7060e7723b9928de, 40, RESULT, 0, 0, NS, ABSENT, ABSENT},        /* Rename */
    {0x21ce0f19ec043889, 40, RESULT, 0, 0, NS, ABSENT, ABSENT},        /* CreateSymlink */
    {0x740604c0c7c930e7, 40, STATUS, 0, 0, BH, ABSENT, ABSENT},        /* Link */
    {0x26ae9d18763c8655, 0, STATUS, 0, 0, NS, ABSENT, ABSENT},         /* GetToken */
    {0x5717193a59d66d91, 16, STATUS, 0, 0, NS, ABSENT, ABSENT},        /* Watch */
    {0x78985e216314dafd, 0, STATUS, 0, 7, NS, NS, NS},                 /* deprecated GetAttr */
    {0x4186c0f40d938f46, 64, STATUS, 0, 0, NS, BH, BH},                /* deprecated SetAttr */
    {0x5b88fffb8eda3aa1, 0, STATUS, 0, 0, NS, NS, NS},                 /* deprecated GetFlags */
    {0x5295b76c71fde733, 8, STATUS, 0, 0, NS, NS, BH},                 /* deprecated SetFlags */
    {0x5a61678f293ce16f, 8, EPITAPH, 0, 0, NS, NS, NS},                /* deprecated Clone */
    {0x2c5044561d685ec0, 32, EPITAPH, 0, 0, NS, ABSENT, ABSENT},       /* deprecated Open */
};

/* The arguments make no difference, so only their inline size is checked. */
static void refuse(struct call *call, const struct refusal *refusal, zx_status_t status,
                   uint32_t txid, size_t handle_count)
{
    bootpkg_fidl_take(&call->rest, refusal->request_size);
    bool is_well_formed =
        refusal->shape == EPITAPH ? !txid && handle_count == 1 : txid && handle_count <= 1;
    if (!bootpkg_fidl_require(&call->rest, is_well_formed,
                              "the transaction id or the handles do not suit the method"))
        return;
    if (refusal->shape == EPITAPH) {
        bootpkg_refuse_channel(call, status);
        return;
    }
    bootpkg_fidl_put_header(&call->out, txid, refusal->flags, refusal->ordinal);
    if (refusal->shape == STATUS)
        bootpkg_fidl_put(&call->out, (uint32_t)status);
    else if (status == ZX_OK)
        bootpkg_reply_inline(call, 0, 0);
    else
        bootpkg_reply_error(call, status);
    for (size_t i = 0; i < refusal->zero_words; i++)
        bootpkg_fidl_put(&call->out, 0);
}

bool bootpkg_refuse_method(struct call *call, uint64_t ordinal, uint32_t txid, size_t handle_count)
{
    enum protocol protocol = call->connection->protocol;
    for (size_t i = 0; protocol & ANY_NODE && i < COUNT_OF(refusals); i++) {
        const struct refusal *refusal = &refusals[i];
        zx_status_t status = protocol == DIRECTORY   ? refusal->for_directory
                             : protocol == FILE_NODE ? refusal->for_file
                                                     : refusal->for_node;
        if (refusal->ordinal == ordinal && status != ABSENT) {
            refuse(call, refusal, status, txid, handle_count);
            return true;
        }
    }
    return false;
}
