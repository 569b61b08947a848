/* A resolver, and the BOOTFS or the blobs that it was opened over. */
#ifndef BOOTPKG_TOOL_IMAGE_STORE_H
#define BOOTPKG_TOOL_IMAGE_STORE_H

#include "boot/bootfs.h"
#include "tool/support/memory.h"
#include <bootpkg/bootpkg.h>

struct stored_file {
    struct bootpkg_span path;
    size_t size;
    bool is_missing;
    struct bootpkg_span bytes;     /* unverified; absent for a package's blob, which must be read */
    struct bootpkg_span hash_text; /* the root that it should have; absent if none is stated */
};

typedef LIST(struct stored_file) stored_files;
typedef LIST(struct bootpkg_blob) blob_list;
typedef LIST(struct bootpkg_bootfs_entry) bootfs_entries;

struct store {
    struct bootpkg_resolver *resolver;
    const char *index_failure; /* if set, the resolver has no index */
    bool are_blobs_sound; /* all were hashed before it was opened, so the resolver hashes none */
    struct bootpkg_span bootfs;
    stored_files boot_files; /* filled on first use */
    blob_list blobs;         /* if there is no BOOTFS */
};

/* These leave the policy VERIFY_ALL to damaged_blobs(). The blobs' roots are distinct. */
struct store *open_bootfs(const char *path, struct bootpkg_span bootfs,
                          struct bootpkg_options options);
struct store *open_blobs(blob_list blobs, struct bootpkg_options options);

/* In the directory's own order, with no store. Dies, naming `path`, on one that is unsound. */
bootfs_entries read_bootfs_entries(const char *path, struct bootpkg_span bytes);

/* In upstream's order; none if there is no BOOTFS. */
stored_files boot_files(struct store *store);

/* The unverified bytes of one of those; null data if there is none. */
struct bootpkg_span boot_file(struct store *store, const char *path);

/* Hash every blob on all cores, and return a message for each that is damaged. */
text_list damaged_blobs(struct store *store);

/* Look a file up and verify it. Null data, and a message, on failure. */
struct bootpkg_span read_below(const struct bootpkg_node *directory, struct bootpkg_span path,
                               struct bootpkg_error *error);

/* All of /boot, as the package of unpackaged components. */
struct bootpkg_package boot_package(const struct store *store);

#endif
