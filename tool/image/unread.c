#include "tool/image/unread.h"
#include "boot/bootfs.h"
#include "boot/zbi.h"
#include "tool/support/report.h"

/* Padding is zeros, or this. */
enum {
    ERASED_FLASH = 0xff
};

struct leftovers {
    found_zbis zbis;
    size_t stray_bytes, stray_offset;
};

/* `end`, or the end of the page that `part` ends in, whichever is later. */
static size_t page_end(const struct image *image, struct bootpkg_span part, size_t end)
{
    size_t own = part.size ? round_up(part.data - image->file.data + part.size, PAGE_BYTES) : 0;
    return own > end ? own : end;
}

/* A BOOTFS that cannot be read gets an error elsewhere. */
static size_t bootfs_end(const struct image *image)
{
    struct bootpkg_bootfs bootfs;
    if (bootpkg_bootfs_open(image->file, &bootfs, NULL) != BOOTPKG_OK)
        return image->file.size;
    size_t end = page_end(image, bootfs.directory, PAGE_BYTES);
    for (struct bootpkg_bootfs_entry entry = {0}; entry.next < bootfs.directory.size;) {
        if (bootpkg_bootfs_check(&bootfs, entry.next, &entry, NULL) != BOOTPKG_OK)
            return image->file.size;
        end = page_end(image, entry.contents, end);
    }
    return end;
}

/* Where the last thing ends that the file's own headers account for. */
static size_t stated_end(const struct image *image)
{
    if (image->wrapper.name)
        return image->wrapper.size;
    if (image->kind == IMAGE_ZBI)
        return ZBI_HEADER_SIZE + (size_t)load32(image->file, ZBI_LENGTH);
    if (image->kind == IMAGE_BOOTFS)
        return bootfs_end(image);
    size_t end = PAGE_BYTES;
    for (size_t i = 0; i < far_count(&image->far); i++) {
        struct bootpkg_far_file file = bootpkg_far_at(&image->far, i);
        end = page_end(image, file.name, page_end(image, file.contents, end));
    }
    return end;
}

struct avb_footer avb_footer_of(const struct image *image)
{
    return find_avb_footer(image->file, stated_end(image));
}

static void note_gap(const struct image *image, struct bootpkg_span gap, struct leftovers *found)
{
    size_t at = 0;
    while (at < gap.size && (gap.data[at] == 0 || gap.data[at] == ERASED_FLASH))
        at++;
    if (at == gap.size)
        return;
    if (!found->stray_bytes)
        found->stray_offset = gap.data - image->file.data;
    found->stray_bytes += gap.size;
}

static struct leftovers find_leftovers(const struct image *image)
{
    struct leftovers found = {0};
    /* Some boards get the same ZBI twice: behind the shim, and as the ramdisk. */
    FOR_EACH (zbi, image->wrapper.zbis) {
        if (zbi->bytes.data != image->bytes.data && !span_equal(zbi->bytes, image->bytes))
            APPEND(found.zbis, *zbi);
    }
    struct avb_footer footer = avb_footer_of(image);
    struct bootpkg_span contents =
        footer.is_present ? span_first(image->file, footer.image_size) : image->file;
    for (struct bootpkg_span rest = span_after(contents, stated_end(image)); rest.size;) {
        /* Past the limit, ZBIs count as stray bytes, and the image itself still opens. */
        struct bootpkg_span gap = rest,
                            zbi = found.zbis.count < MOST_ZBIS ? next_zbi(&rest) : NO_SPAN;
        note_gap(image, zbi.data ? span_first(gap, zbi.data - gap.data) : gap, &found);
        if (!zbi.data)
            break;
        APPEND(found.zbis, (struct found_zbi){.bytes = zbi,
                                              .place = text_from("appended at offset %td",
                                                                 zbi.data - image->file.data)});
    }
    return found;
}

found_zbis other_zbis(const struct image *image)
{
    return find_leftovers(image).zbis;
}

/* Null if it has no footer, or one that fits it. */
static const char *footer_trouble(const struct image *image)
{
    struct avb_footer footer = avb_footer_of(image);
    if (footer.flaw)
        return text_from("its AVB footer is damaged: %s", footer.flaw);
    if (footer.image_size && footer.image_size < stated_end(image))
        return text_from("its AVB footer is that of another image: it covers %zu of %zu bytes",
                         footer.image_size, stated_end(image));
    return NULL;
}

text_list describe_unread(const struct image *image, const char *fate)
{
    text_list messages = {0};
    if (image->wrapper.flaw)
        APPEND(messages, text_from("this is %s whose header is damaged, so all of it was searched: "
                                   "%s",
                                   image->wrapper.name, image->wrapper.flaw));
    const char *trouble = footer_trouble(image);
    if (trouble)
        APPEND(messages, trouble);
    const struct bootpkg_zbi_item *first = bootfs_item(image);
    if (!first && image->wrapper.closed_part)
        APPEND(messages, text_from("no BOOTFS was found, but %s", image->wrapper.closed_part));
    FOR_EACH (item, image->items) {
        if (item->type == BOOTPKG_ZBI_BOOTFS && item != first)
            APPEND(messages, text_from("the item at offset %td is a second BOOTFS, %s",
                                       item->header.data - image->bytes.data, fate));
    }
    struct leftovers found = find_leftovers(image);
    FOR_EACH (zbi, found.zbis)
        APPEND(messages, text_from("another ZBI, %s, is passed over (%zu bytes)", zbi->place,
                                   zbi->bytes.size));
    if (found.stray_bytes)
        APPEND(messages, text_from("%zu byte%s after the end of the image, from offset %zu, %s not "
                                   "read",
                                   found.stray_bytes, plural(found.stray_bytes), found.stray_offset,
                                   found.stray_bytes == 1 ? "is" : "are"));
    return messages;
}

text_list passed_over(const struct image *image)
{
    return describe_unread(image,
                           "which is passed over, as at boot; 'assemble' merges it with the first");
}

void warn_of_passed_over(const struct image *image)
{
    text_list messages = passed_over(image);
    FOR_EACH (message, messages)
        warn("%s: %s", image->path, *message);
}
