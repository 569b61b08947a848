/* package_manifest.json: a package's blobs, and where their bytes are. */
#ifndef BOOTPKG_TOOL_FORMATS_PACKAGE_MANIFEST_H
#define BOOTPKG_TOOL_FORMATS_PACKAGE_MANIFEST_H

#include "tool/formats/json_reader.h"

#define META_FAR_BLOB_PATH "meta/"

struct manifest_blob {
    const char *path, *source;
    struct bootpkg_hash root;
    uint64_t size;
};

struct manifest_subpackage {
    const char *name, *manifest_path;
    struct bootpkg_hash hash;
};

/* Paths are ready to open. */
struct package_manifest {
    const char *path;
    const char *name, *variant;
    struct bootpkg_hash hash;
    bool has_delivery_blobs;
    LIST(struct manifest_blob) blobs;
    LIST(struct manifest_subpackage) subpackages;
    const uint64_t *abi_revision; /* only written */
};

struct package_manifest parse_package_manifest(struct json_value json);
struct bootpkg_span format_package_manifest(const struct package_manifest *manifest);

#endif
