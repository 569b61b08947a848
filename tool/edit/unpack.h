/* Writing a package archive out as blobs and manifests, which any tool can then follow. */
#ifndef BOOTPKG_TOOL_EDIT_UNPACK_H
#define BOOTPKG_TOOL_EDIT_UNPACK_H

#include "tool/formats/package_manifest.h"
#include "tool/image/catalog.h"

/* A flat folder, with each blob as ROOT and each package's manifest as HASH.json. */
struct unpacked {
    const char *folder;
    struct map written;
};

const char *unpacked_manifest_path(const struct unpacked *unpacked,
                                   const struct bootpkg_hash *hash);

/* Whether a file is one that unpacking into this folder makes. */
bool is_unpacked_file(const struct unpacked *unpacked, const char *path);

/* Returns the path that it will have. */
const char *stage_manifest(struct unpacked *unpacked, const struct package_manifest *manifest);

/* Stage every package of a catalog, which must be whole and sound. */
void stage_unpacked(struct unpacked *unpacked, const struct catalog *catalog);

#endif
