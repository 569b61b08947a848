/* A package as a user names it: by its manifest, the folder that holds that, or its archive. */
#ifndef BOOTPKG_TOOL_IMAGE_GIVEN_PACKAGE_H
#define BOOTPKG_TOOL_IMAGE_GIVEN_PACKAGE_H

#include "tool/formats/package_manifest.h"
#include "tool/image/image.h"

#define PACKAGE_MANIFEST_NAME "package_manifest.json"

/* An archive's manifest has no subpackages. Their blobs are among its own, which have no source. */
struct given_package {
    struct package_manifest manifest;
    struct image *archive; /* or null */
};

typedef LIST(struct given_package) given_packages;

struct given_package read_package(const char *path, const char *named_in);

/* For a command that takes other JSON as well, where it takes a package. */
bool is_folder_or_archive(const char *path);

/* The package and then its subpackages, transitively, but for the files already in `seen`. */
given_packages with_subpackages(struct given_package package, struct map *seen);

#endif
