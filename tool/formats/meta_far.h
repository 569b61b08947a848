/* Writing a meta.far, byte for byte as upstream does. */
#ifndef BOOTPKG_TOOL_FORMATS_META_FAR_H
#define BOOTPKG_TOOL_FORMATS_META_FAR_H

#include "tool/formats/package_manifest.h"

struct package_file {
    const char *path;
    struct bootpkg_span bytes;
    const char *source;
    struct bootpkg_hash root;
};

typedef LIST(struct package_file) package_files;

struct built_package {
    struct bootpkg_span meta_far;
    package_files blobs; /* in order of path, with their roots */
};

/*
 * Files under meta/ go into the archive, and the rest become blobs. meta/package and meta/contents
 * are always made anew. The name, ABI revision and subpackages come from `*manifest`, whose hash is
 * then set.
 */
struct built_package build_package(struct package_manifest *manifest, package_files files);

#endif
