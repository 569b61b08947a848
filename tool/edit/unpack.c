#include "tool/edit/unpack.h"
#include "far/meta.h"
#include "tool/support/input.h"
#include "tool/support/output.h"
#include "tool/support/report.h"

#define MANIFEST_SUFFIX ".json"

const char *unpacked_manifest_path(const struct unpacked *unpacked, const struct bootpkg_hash *hash)
{
    return text_from("%s/%s" MANIFEST_SUFFIX, unpacked->folder, HASH(hash));
}

bool is_unpacked_file(const struct unpacked *unpacked, const char *path)
{
    struct bootpkg_span whole = bootpkg_text(path),
                        name = span_after(whole, bootpkg_span_past_last(whole, '/'));
    if (ends_with(path, MANIFEST_SUFFIX))
        name.size -= strlen(MANIFEST_SUFFIX);
    return bootpkg_is_blob_name(name) && is_same_file(beside(path, "."), unpacked->folder);
}

static void stage_once(struct unpacked *unpacked, const char *path, struct bootpkg_span bytes)
{
    if (!set_add(&unpacked->written, bootpkg_text(path)))
        return;
    stage_folder(unpacked->folder);
    stage_bytes(path, bytes);
}

const char *stage_manifest(struct unpacked *unpacked, const struct package_manifest *manifest)
{
    const char *path = unpacked_manifest_path(unpacked, &manifest->hash);
    stage_once(unpacked, path, format_package_manifest(manifest));
    return path;
}

static struct manifest_blob stage_blob(struct unpacked *unpacked, const char *path,
                                       struct bootpkg_hash root, struct bootpkg_span bytes)
{
    const char *source = text_from("%s/%s", unpacked->folder, HASH(&root));
    stage_once(unpacked, source, bytes);
    return (struct manifest_blob){path, source, root, bytes.size};
}

static void stage_package(struct unpacked *unpacked, const struct store *store,
                          const struct catalog_package *listed)
{
    const struct bootpkg_package *package = &listed->package;
    const char *own_name = own_package_name(package, NULL);
    struct package_manifest manifest = {
        .name = own_name ? own_name : listed->name,
        .variant = "0",
        .hash = listed->hash,
        .abi_revision = own_abi_revision(package),
    };
    APPEND(manifest.blobs,
           stage_blob(unpacked, META_FAR_BLOB_PATH, listed->hash, meta_far_of(store, package)));
    stored_files blobs = package_blobs(store, package);
    const struct bootpkg_hash *root = stated_roots(blobs);
    FOR_EACH (blob, blobs)
        APPEND(manifest.blobs, stage_blob(unpacked, text_of(blob->path), *root++,
                                          read_below(&package->root, blob->path, NULL)));
    FOR_EACH (child, listed->subpackages)
        APPEND(manifest.subpackages,
               (struct manifest_subpackage){
                   child->name, unpacked_manifest_path(unpacked, &child->hash), child->hash});
    stage_manifest(unpacked, &manifest);
}

void stage_unpacked(struct unpacked *unpacked, const struct catalog *catalog)
{
    FOR_EACH (package, catalog->packages)
        stage_package(unpacked, catalog->store, *package);
}
