#include "tool/check/findings.h"
#include "boot/bootfs.h"
#include "far/meta.h"
#include "tool/formats/codec.h"
#include "tool/image/unread.h"

void add_finding(struct findings *findings, enum severity severity, const char *kind,
                 text_list chain, const char *format, ...)
{
    struct finding finding = {.severity = severity, .kind = kind};
    FORMAT_ARGUMENTS(finding.message, format);
    FOR_EACH (url, chain)
        APPEND(finding.chain, *url);
    APPEND(findings->list, finding);
    if (severity == ERROR)
        findings->errors++;
}

const char *describe_finding(const struct finding *finding)
{
    if (!finding->chain.count)
        return finding->message;
    return text_from("%s: %s", join(finding->chain, " -> "), finding->message);
}

void find_broken_packages(const struct catalog *catalog, struct findings *findings)
{
    FOR_EACH (each, catalog->packages) {
        const struct catalog_package *package = *each;
        if (package->failure)
            add_finding(findings, ERROR, "bad-package", package_chain(package), "%s",
                        package->failure);
        stored_files blobs = package_blobs(catalog->store, &package->package);
        FOR_EACH (blob, blobs) {
            if (blob->is_missing)
                add_finding(findings, ERROR, "missing-blob", package_chain(package),
                            "%.*s: blob %.*s is missing", SPAN(blob->path), SPAN(blob->hash_text));
        }
    }
}

static void add_errors(struct findings *findings, const char *kind, text_list messages)
{
    FOR_EACH (message, messages)
        add_finding(findings, ERROR, kind, NO_CHAIN, "%s", *message);
}

/* A meta.far by itself comes without its blobs, and any other FAR is only its layout. */
static void verify_far(struct image *image, struct findings *findings)
{
    struct bootpkg_package package = {0};
    struct bootpkg_error error;
    const char *failure = NULL;
    if (!bootpkg_far_find(&image->far, TEXT(CONTENTS_PATH)).data &&
        !bootpkg_far_find(&image->far, TEXT(PACKAGE_NAME_PATH)).data)
        return;
    enum bootpkg_status status =
        bootpkg_package_open(image_store(image)->resolver, &image->far_package, &package, &error);
    if (status == BOOTPKG_OK)
        subpackages_of(&package, &failure);
    else
        failure = error.message;
    if (failure)
        add_finding(findings, ERROR, "bad-package", NO_CHAIN, "%s", failure);
}

/* Returns whether there is a BOOTFS, which is then open. */
static bool verify_items(struct image *image, struct findings *findings)
{
    struct bootpkg_span bootfs = NO_SPAN;
    const struct bootpkg_zbi_item *first = bootfs_item(image);
    struct bootpkg_error error;
    hash_and_take_crc(image);
    add_errors(findings, "bad-crc", bad_crcs(image));
    FOR_EACH (item, image->items) {
        struct bootpkg_span contents = contents_of(image, item, &error);
        if (!contents.data)
            add_finding(findings, ERROR, "bad-item", NO_CHAIN, "%s item: %s",
                        item_type_name(item->type), error.message);
        if (item == first)
            bootfs = contents;
        else
            release_contents(item, contents);
    }
    if (bootfs.data && !image->store)
        open_image_bootfs(image, bootfs);
    return bootfs.data;
}

static void verify_blobs(struct store *store, struct findings *findings)
{
    add_errors(findings, "damaged-blob", damaged_blobs(store));
    struct bootpkg_error error;
    stored_files files = boot_files(store);
    FOR_EACH (file, files) {
        if (span_starts_with(file->path, TEXT("blob/")) && !file->hash_text.data)
            add_finding(findings, ERROR, "damaged-blob", NO_CHAIN,
                        "%.*s is not named by a root in 64 lower-case hex digits",
                        SPAN(file->path));
        else if (file->hash_text.data &&
                 bootpkg_check_padding(file->hash_text, file->bytes, &error) != BOOTPKG_OK)
            add_finding(findings, ERROR, "damaged-blob", NO_CHAIN, "%s", error.message);
    }
}

struct catalog verify_image(struct image *image, struct findings *findings)
{
    image->options.verify = BOOTPKG_VERIFY_OPEN;
    text_list unread = passed_over(image);
    FOR_EACH (message, unread)
        add_finding(findings, WARNING, "passed-over", NO_CHAIN, "%s", *message);
    if (image->kind == IMAGE_FAR) {
        verify_far(image, findings);
        return (struct catalog){0};
    }
    if (image->kind != IMAGE_ARCHIVE && !verify_items(image, findings))
        return (struct catalog){0};

    struct store *store = image_store(image);
    verify_blobs(store, findings);

    const char *failure;
    index_entries index = image_index(image, &failure);
    if (failure) {
        add_finding(findings, ERROR, "bad-index", NO_CHAIN, "%s", failure);
        return (struct catalog){0};
    }
    struct catalog catalog = build_catalog(store, index);
    find_broken_packages(&catalog, findings);
    return catalog;
}
