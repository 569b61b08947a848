#include "tool/formats/abi_revision.h"
#include "tool/support/memory.h"
#include "tool/support/report.h"
#include <stdlib.h>

enum {
    FIRST_LEVEL = 4
};

/* By API level, from Fuchsia's sdk/version_history.json. */
static const uint64_t revisions[] = {
    0x601665c5b1a89c7f, 0x1fa3d8ddfbedc6c7, 0xe9cacd17ea11859d, 0xeccea2f70acd6fc0,
    0xa56735a6690e09d8, 0xecdb841c251a8cb9, 0xed74d73009c2b4e3, 0x406c7ca7ef077db4,
    0x57904f5a17fa3b22, 0x521fa1e6e1b188d8, 0x099d5ab9c26b64da, 0x7d68e46c02f819ae,
    0x5669335a144b052a, 0x30fa7ba4f2ff24e0, 0x8c83ebe28ba345fc, 0x332505fb3a9cdc6c,
    0xdb83211c067e1052, 0x9c462e1b5ef9ae5f, 0xee3be92be27c6deb, 0x4c444771e8ddabe1,
    0x2c1497665afd4223, 0x851acaa143f52abb, 0xb5d2ebda9da50585, 0x826af640460ec304,
    0x755f6f1d48e87748, 0x08a5aca0909d1405, 0x9f57ad4916246e87, 0x9080590de5503f82,
    0x30f4f8c6ab3600de, 0x1d71229a01e513ef,
};

const uint64_t *parse_abi_revision(const char *api_level, const char *abi_revision)
{
    if (api_level && abi_revision)
        die_of_usage("give --api-level or --abi-revision, not both");
    for (size_t i = 0; api_level && i < COUNT_OF(revisions); i++)
        if (same_text(api_level, text_from("%zu", FIRST_LEVEL + i)))
            return &revisions[i];
    if (api_level)
        die_of_usage("API level '%s' is not one of %d to %zu; give its --abi-revision, from the "
                     "SDK's version_history.json",
                     api_level, FIRST_LEVEL, FIRST_LEVEL + COUNT_OF(revisions) - 1);
    if (!abi_revision)
        return NULL;

    const char *digits = abi_revision + (strncasecmp(abi_revision, "0x", 2) == 0 ? 2 : 0);
    size_t count = strspn(digits, "0123456789abcdefABCDEF");
    uint64_t revision = strtoull(digits, NULL, 16);
    if (count == 0 || count > 16 || digits[count] || revision == UINT64_MAX)
        die_of_usage("'%s' is not an ABI revision: up to 16 hex digits, and not all ones",
                     abi_revision);
    return NEW(uint64_t, revision);
}
