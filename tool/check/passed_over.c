#include "tool/check/passed_over.h"
#include "tool/check/findings.h"
#include "tool/formats/codec.h"
#include "tool/image/unread.h"
#include "tool/support/report.h"

/* What boot passes over need not be whole, but its bytes must be right. */
static size_t report_damage(struct image *image)
{
    static const char *const kinds[] = {"bad-crc", "bad-item", "damaged-blob"};
    struct findings findings = {0};
    size_t count = 0;
    verify_image(image, &findings);
    FOR_EACH (finding, findings.list) {
        for (size_t i = 0; i < COUNT_OF(kinds); i++) {
            if (same_text(finding->kind, kinds[i])) {
                complain("%s: %s", image->path, describe_finding(finding));
                count++;
            }
        }
    }
    return count;
}

/* Its later BOOTFS items, and the directory of any factory one. Returns how many faults. */
static size_t verify_other_items(const struct image *image)
{
    const struct bootpkg_zbi_item *first = bootfs_item(image);
    size_t faults = 0;
    FOR_EACH (item, image->items) {
        bool is_later = item->type == BOOTPKG_ZBI_BOOTFS && item != first;
        if (!is_later && !is_factory_bootfs(item))
            continue;
        struct image *inner = item_image(image, item);
        if (is_later)
            faults += report_damage(inner);
        else
            image_store(inner);
        release_contents(item, inner->bytes);
    }
    return faults;
}

size_t verify_passed_over(const struct image *image)
{
    size_t faults = verify_other_items(image);
    found_zbis zbis = other_zbis(image);
    FOR_EACH (zbi, zbis) {
        struct image *other = parse_image(text_from("%s: the ZBI %s", image->path, zbi->place),
                                          zbi->bytes, image->options);
        size_t own = report_damage(other);
        faults += own ? own : verify_other_items(other);
    }
    return faults;
}
