/* Gathering the inputs of an image, and putting its items in order. */
#include "tool/edit/draft.h"
#include "boot/bootfs.h"
#include "boot/zbi.h"
#include "tool/edit/untouched.h"
#include "tool/image/given_package.h"
#include "tool/image/unread.h"
#include "tool/support/output.h"
#include "tool/support/report.h"
#include "url/name.h"
#include <inttypes.h>

void draft_file(struct draft *draft, const char *path, struct input contents, const char *origin)
{
    struct bootpkg_span name = bootpkg_text(path);
    const char *broken = bootpkg_check_segments(name);
    if (!broken && (name.size > BOOTFS_MAX_NAME_SIZE || !bootpkg_utf8_valid(name)))
        broken = "a name must be UTF-8 of at most 255 bytes";
    if (broken)
        die("%s cannot be '%s' in a BOOTFS: %s", origin, path, broken);
    APPEND(draft->files, (struct draft_file){.path = path, .contents = contents, .origin = origin});
}

void draft_blob(struct draft *draft, const struct bootpkg_hash *root, struct input contents,
                const char *origin)
{
    draft_file(draft, text_from("blob/%s", HASH(root)), contents, origin);
}

void draft_listed_files(struct draft *draft, file_list files)
{
    size_t done = 0;
    FOR_EACH (file, files) {
        draft_file(draft, file->destination, read_contents(file->source, file->named_in),
                   file->source);
        show_progress("reading", ++done, files.count);
    }
}

/* The output is a new ZBI of the image's items, so it has no wrapper and no signature. */
static void warn_of_rewriting(const struct image *image)
{
    text_list unread =
        describe_unread(image, "which boot passes over; it is merged with the first");
    FOR_EACH (message, unread)
        warn("%s: %s", image->path, *message);
    bool has_footer = avb_footer_of(image).is_present;
    if (has_footer || image->wrapper.is_signed)
        warn("%s: it has %s; the output has none, and must be signed again", image->path,
             has_footer ? "an Android Verified Boot (AVB) footer" : "a signature");
    if (!image->wrapper.name)
        return;
    warn("%s: this is %s; the output is a plain ZBI, to be wrapped again", image->path,
         image->wrapper.name);
    protect_file(image->path,
                 text_from("it is %s, and all but the ZBI would be lost", image->wrapper.name));
}

void draft_image(struct draft *draft, struct image *image)
{
    hash_while_decompressing(require_boot_image(image), ALL_FILES);
    text_list crcs = bad_crcs(image);
    FOR_EACH (message, crcs) {
        if (!draft->ignore_crc)
            die("%s: %s; give --ignore-crc to use it anyway", image->path, *message);
        warn("%s: %s", image->path, *message);
    }
    warn_of_rewriting(image);
    APPEND(draft->images, image);
    FOR_EACH (item, image->items) {
        if (item->type != BOOTPKG_ZBI_BOOTFS)
            continue;
        stored_files files = boot_files(
            item == bootfs_item(image)
                ? image_store(image)
                : open_bootfs(image->path, contents_or_die(image, item), image->options));
        FOR_EACH (file, files)
            APPEND(draft->files, (struct draft_file){.path = text_of(file->path),
                                                     .contents.bytes = file->bytes,
                                                     .origin = image->path,
                                                     .image = image});
    }
}

void draft_index_entry(struct draft *draft, struct index_entry entry, const char *origin)
{
    if (same_text(entry.name, "system_image") || same_text(entry.name, "update"))
        die("%s: the name '%s' is reserved, and cannot be a bootfs package's", origin, entry.name);
    APPEND(draft->packages, (struct draft_package){entry, origin});
}

static void draft_archive_blobs(struct draft *draft, struct image *archive)
{
    const struct store *store = image_store(archive);
    FOR_EACH (blob, store->blobs)
        draft_blob(draft, &blob->root, (struct input){.bytes = blob->bytes}, archive->path);
}

static void draft_manifest_blobs(struct draft *draft, const struct package_manifest *manifest)
{
    if (manifest->has_delivery_blobs)
        die("%s: its sources are delivery blobs ('delivery_blob_type'), and a BOOTFS needs plain "
            "ones",
            manifest->path);
    FOR_EACH (blob, manifest->blobs) {
        struct input contents = read_contents(blob->source, manifest->path);
        const char *origin = text_from("%s (%s in %s)", blob->source, blob->path, manifest->path);
        if (contents.bytes.size != blob->size && !is_delivery_blob(contents.bytes))
            die("%s has %zu bytes, but the manifest says %" PRIu64, origin, contents.bytes.size,
                blob->size);
        draft_blob(draft, &blob->root, contents, origin);
    }
}

void draft_package_file(struct draft *draft, const char *path, const char *named_in)
{
    given_packages packages =
        with_subpackages(read_package(path, named_in), &draft->manifests_seen);
    FOR_EACH (package, packages) {
        if (package->archive)
            draft_archive_blobs(draft, package->archive);
        else
            draft_manifest_blobs(draft, &package->manifest);
    }
    const struct package_manifest *top = &packages.items[0].manifest;
    draft_index_entry(draft, (struct index_entry){top->name, top->variant, top->hash}, path);
}

static bool is_same_kernel(const struct bootpkg_zbi_item *a, const struct bootpkg_zbi_item *b)
{
    return a->type == b->type && span_equal(a->payload, b->payload);
}

static const struct image *choose_kernel(const struct draft *draft)
{
    const struct image *chosen = NULL;
    const struct bootpkg_zbi_item *earlier = NULL;
    FOR_EACH (image, draft->images) {
        const struct bootpkg_zbi_item *kernel = kernel_item(*image);
        if (!kernel)
            continue;
        if (earlier && !draft->replace && !is_same_kernel(kernel, earlier))
            die("there are two different kernels: in %s and in %s; give --replace to take the "
                "later",
                chosen->path, (*image)->path);
        chosen = *image;
        earlier = kernel;
    }
    return chosen;
}

static void copy_kernel_first(struct zbi_writer *zbi, const struct image *image)
{
    const struct bootpkg_zbi_item *kernel = kernel_item(image);
    zbi_copy_item(zbi, kernel);
    FOR_EACH (item, image->items) {
        if (item != kernel && item->type != BOOTPKG_ZBI_BOOTFS)
            zbi_copy_item(zbi, item);
    }
}

static void copy_without_kernel(struct zbi_writer *zbi, const struct image *image)
{
    bool has_kernel = kernel_item(image);
    FOR_EACH (item, image->items) {
        bool is_dropped = has_kernel && belongs_to_kernel(item);
        if (item->type != BOOTPKG_ZBI_BOOTFS && !is_dropped)
            zbi_copy_item(zbi, item);
    }
}

static struct zbi_writer all_but_bootfs(const struct draft *draft)
{
    struct zbi_writer zbi = {0};
    const struct image *with_kernel = choose_kernel(draft);
    if (with_kernel)
        copy_kernel_first(&zbi, with_kernel);
    FOR_EACH (image, draft->images) {
        if (*image != with_kernel)
            copy_without_kernel(&zbi, *image);
    }
    FOR_EACH (item, draft->items)
        zbi_add_item(&zbi, item->type, item->payload);
    if (draft->cmdline.count)
        zbi_add_cmdline(&zbi, join_cmdline(draft->cmdline));
    return zbi;
}

bool has_input_bootfs(const struct draft *draft)
{
    FOR_EACH (image, draft->images) {
        if (bootfs_item(*image))
            return true;
    }
    return false;
}

void stage_draft(struct draft *draft, const char *path)
{
    struct zbi_writer zbi = all_but_bootfs(draft);
    bootfs_files files = settle_bootfs(draft);
    const struct bootpkg_zbi_item *untouched = untouched_bootfs(draft, files);
    if (untouched) {
        zbi_add_compressed_bootfs(&zbi, untouched);
    } else if (files.count || has_input_bootfs(draft) || !draft->images.count) {
        struct compression compression =
            draft->compression ? *draft->compression : parse_compression(NULL);
        zbi_stage_with_bootfs(&zbi, files, compression, path);
        return;
    }
    stage_output(path, zbi_finish(&zbi));
}
