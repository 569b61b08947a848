#include "tool/formats/abi_revision.h"
#include "tool/support/memory.h"
#include "tool/support/report.h"
#include <inttypes.h>
#include <stdlib.h>

enum {
    FIRST_LEVEL = 4,
    FIRST_SUPPORTED_LEVEL = 30,
    MOST_DIGITS = 16
};

/* The top bits of revisions that a build makes. Those above the platform's have no meaning. */
enum {
    PREFIX_SHIFT = 48,
    PLATFORM_PREFIX = 0xff01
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

static const uint64_t *revision_of_level(const char *api_level)
{
    for (size_t i = 0; i < COUNT_OF(revisions); i++)
        if (same_text(api_level, text_from("%zu", FIRST_LEVEL + i)))
            return &revisions[i];
    die_of_usage("API level '%s' is not one of %d to %zu; give its --abi-revision, from the "
                 "SDK's version_history.json",
                 api_level, FIRST_LEVEL, FIRST_LEVEL + COUNT_OF(revisions) - 1);
}

static const uint64_t *revision_in(const char *text)
{
    const char *digits = strncasecmp(text, "0x", strlen("0x")) == 0 ? text + strlen("0x") : text;
    size_t count = strspn(digits, "0123456789abcdefABCDEF");
    bool is_hex = count > 0 && !digits[count];
    uint64_t revision = strtoull(digits, NULL, 16);
    if (!is_hex || count > MOST_DIGITS || revision == UINT64_MAX)
        die_of_usage("'%s' is not an ABI revision: up to %d hex digits, and not all ones", text,
                     MOST_DIGITS);
    return NEW(uint64_t, revision);
}

const uint64_t *parse_abi_revision(const char *api_level, const char *abi_revision)
{
    if (api_level && abi_revision)
        die_of_usage("give --api-level or --abi-revision, not both");
    if (api_level)
        return revision_of_level(api_level);
    return abi_revision ? revision_in(abi_revision) : NULL;
}

const char *abi_revision_fault(uint64_t revision)
{
    for (size_t level = FIRST_LEVEL; level < FIRST_SUPPORTED_LEVEL; level++)
        if (revisions[level - FIRST_LEVEL] == revision)
            return text_from("has the ABI revision of API level %zu, which is retired", level);
    if (revision >> PREFIX_SHIFT > PLATFORM_PREFIX)
        return text_from("has the ABI revision 0x%016" PRIx64 ", which is not valid", revision);
    return NULL;
}

bool is_platform_revision(uint64_t revision)
{
    return revision >> PREFIX_SHIFT == PLATFORM_PREFIX;
}
