#include "tool/image/given_package.h"
#include "tool/image/catalog.h"
#include "tool/image/unread.h"
#include "tool/support/input.h"
#include "tool/support/report.h"
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static struct package_manifest describe_archive(struct image *archive)
{
    if (archive->kind != IMAGE_ARCHIVE)
        die("%s: a meta.far lacks the package's blobs; give its " PACKAGE_MANIFEST_NAME
            ", or a package archive",
            archive->path);
    const struct store *store = image_store(archive);
    struct bootpkg_package package = {0};
    struct bootpkg_error error;
    or_die(bootpkg_package_open(store->resolver, &archive->far_package, &package, &error),
           archive->path, &error);
    struct package_manifest manifest = {.path = archive->path,
                                        .name = own_package_name(&package, &error),
                                        .variant = "0",
                                        .hash = package.hash};
    if (!manifest.name)
        die("%s: %s", archive->path, error.message);
    FOR_EACH (blob, store->blobs)
        APPEND(manifest.blobs,
               (struct manifest_blob){.root = blob->root, .size = blob->bytes.size});
    return manifest;
}

static bool names_folder(const char *path, const char *named_in)
{
    bool is_stream = !named_in && is_standard_stream(path);
    return !is_stream && is_directory(path);
}

static const char *manifest_in(const char *folder, const char *named_in)
{
    const char *path =
        text_from("%s%s" PACKAGE_MANIFEST_NAME, folder, ends_with(folder, "/") ? "" : "/");
    if (access(path, F_OK) != 0 && errno == ENOENT)
        die("%s%s: this folder has no " PACKAGE_MANIFEST_NAME
            "; give one that 'bootpkg package' wrote",
            named_in ? text_from("%s: ", named_in) : "", folder);
    return path;
}

struct given_package read_package(const char *path, const char *named_in)
{
    if (names_folder(path, named_in))
        path = manifest_in(path, named_in);
    struct bootpkg_span bytes = read_input(path, named_in).bytes;
    if (!span_starts_with(bytes, FAR_MAGIC))
        return (struct given_package){parse_package_manifest(json_parse(bytes, path)), NULL};
    struct image *archive = parse_image(path, bytes, (struct bootpkg_options){0});
    warn_of_passed_over(archive);
    return (struct given_package){describe_archive(archive), archive};
}

bool is_folder_or_archive(const char *path)
{
    return names_folder(path, NULL) || span_starts_with(read_input(path, NULL).bytes, FAR_MAGIC);
}

given_packages with_subpackages(struct given_package package, struct map *seen)
{
    given_packages all = {0};
    APPEND(all, package);
    for (size_t i = 0; i < all.count; i++) {
        struct package_manifest parent = all.items[i].manifest;
        FOR_EACH (subpackage, parent.subpackages) {
            const char *real_path = realpath(subpackage->manifest_path, NULL);
            void **hash =
                map_slot(seen, bootpkg_text(real_path ? real_path : subpackage->manifest_path));
            if (!*hash) {
                struct given_package child = read_package(subpackage->manifest_path, parent.path);
                *hash = text_from("%s", HASH(&child.manifest.hash));
                APPEND(all, child);
            }
            if (!same_text(*hash, HASH(&subpackage->hash)))
                die("%s: subpackage '%s' should be %s, but %s describes %s", parent.path,
                    subpackage->name, HASH(&subpackage->hash), subpackage->manifest_path,
                    (const char *)*hash);
        }
    }
    return all;
}
