/*
 * From a BOOTFS image and a fuchsia-boot URL to a component and its namespace.
 *
 * An open resolver may be used from many threads at once. It lives in its workspace, which is
 * memory that the caller supplies. To close one that this header opens, stop using it.
 */
#ifndef BOOTPKG_RESOLVER_H
#define BOOTPKG_RESOLVER_H

#include <bootpkg/base.h>
#include <bootpkg/namespace.h>

BOOTPKG_BEGIN_API

#define BOOTPKG_CONTEXT_SIZE 64

/* When blobs are checked against their names. Once checked, a blob is not hashed again. */
enum bootpkg_verify {
    BOOTPKG_VERIFY_OPEN = 0, /* each blob before its first use */
    BOOTPKG_VERIFY_NONE = 1,
    BOOTPKG_VERIFY_META = 2, /* only a meta.far, before it is parsed */
    BOOTPKG_VERIFY_ALL = 3,  /* every blob, when the resolver opens */
};

/* Which absolute URLs are taken: the three phases of RFC-0167's migration. */
enum bootpkg_urls {
    BOOTPKG_URLS_BOTH = 0,
    BOOTPKG_URLS_UNPACKAGED = 1,
    BOOTPKG_URLS_PACKAGED = 2,
};

/* All zeros, or a null pointer, gives the defaults. */
struct bootpkg_options {
    enum bootpkg_verify verify;
    enum bootpkg_urls urls;
    uint32_t backends;              /* from bootpkg_cpu_backends() */
    bootpkg_handle bootfs_vmo;      /* borrowed; the image must start at its byte 0 */
    uint64_t platform_abi_revision; /* what unpackaged components report; 0 for none */
    uint8_t context_key[64];        /* random and secret; all zeros turns contexts off */
    uint64_t reserved[8];
};

struct bootpkg_resolver;

struct bootpkg_package {
    struct bootpkg_node root; /* the package's files; all of /boot if unpackaged */
    struct bootpkg_hash hash; /* of the meta.far; zeros if unpackaged */
    bool is_packaged;
    char url[279]; /* "fuchsia-boot:///NAME", a subpackage's "NAME", or "fuchsia-boot://" */
    uint64_t reserved[4];
};

/* A position in a list of strings. Copy it to walk the list more than once. */
struct bootpkg_strings {
    uint64_t opaque[4];
};

/* A position among a component's children. Copy it to walk them more than once. */
struct bootpkg_children {
    uint64_t opaque[4];
};

struct bootpkg_child {
    struct bootpkg_span name;
    struct bootpkg_span url;
    bool is_eager;
    uint64_t reserved[4];
};

struct bootpkg_component {
    struct bootpkg_package package;
    bool has_abi_revision;
    uint64_t abi_revision;
    struct bootpkg_span manifest; /* the .cm file, unchanged */
    struct bootpkg_span runner;
    struct bootpkg_span binary;
    struct bootpkg_strings args;
    struct bootpkg_strings environment; /* NAME=VALUE: the manifest's `environ` */
    struct bootpkg_children children;
    struct bootpkg_span config_path;
    struct bootpkg_span config_values; /* the file at config_path, unchanged */
    uint64_t reserved[16];
};

/* A position in the index, or among a package's subpackages. Copy it to walk them again. */
struct bootpkg_packages {
    uint64_t opaque[8];
};

struct bootpkg_named_package {
    char name[256];
    struct bootpkg_hash hash; /* of its meta.far, which may be missing or damaged */
    uint64_t reserved[4];
};

/* A blob in plain memory. */
struct bootpkg_blob {
    struct bootpkg_hash root;
    struct bootpkg_span bytes;
};

struct bootpkg_counts {
    uint64_t packages_decoded;
    uint64_t blobs_hashed;
    uint64_t bytes_hashed;
    uint64_t reserved[5];
};

/*
 * The workspace that bootpkg_open() needs for this image.
 *
 * Upstream's tools sort meta/contents, and such packages need no memory. Any other takes 8 bytes,
 * and 4 for each line, once. The size includes 1 KiB for those; one more byte for every 16 of the
 * image covers the worst.
 */
size_t bootpkg_workspace_size(struct bootpkg_span bootfs);

/*
 * Check an uncompressed BOOTFS and its package index. No meta.far is touched, unless the policy is
 * VERIFY_ALL. `workspace` is aligned to 8 bytes. The index is taken on trust: it is what vouches
 * for everything else.
 *
 * Fails with:
 *   TRUNCATED, MALFORMED, OVER_LIMIT   the directory or the index is bad, or blobs have no index
 *   BLOB_DAMAGED                       under VERIFY_ALL, or if the index is a link to such a blob
 *   NO_WORKSPACE, INVALID_OPTIONS
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_open(struct bootpkg_span bootfs,
                                                  const struct bootpkg_options *options,
                                                  void *workspace, size_t workspace_size,
                                                  struct bootpkg_resolver **resolver,
                                                  struct bootpkg_error *error);

/*
 * As bootpkg_open(), but the index is neither read nor needed, so no URL finds a package. This is
 * for examining or mending an image whose index is bad.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_open_unindexed(struct bootpkg_span bootfs,
                                                            const struct bootpkg_options *options,
                                                            void *workspace, size_t workspace_size,
                                                            struct bootpkg_resolver **resolver,
                                                            struct bootpkg_error *error);

/* The workspace that bootpkg_blobs_open() needs. See bootpkg_workspace_size() on spare room. */
size_t bootpkg_blobs_workspace_size(size_t blob_count, struct bootpkg_span index);

/*
 * As bootpkg_open(), over blobs in any order and the text of an index in either form, which may be
 * empty. There is no /boot, so unpackaged URLs are forbidden. The array is copied; the bytes and
 * the index are borrowed.
 *
 * Also fails with INVALID_OPTIONS if a root is given twice.
 */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_blobs_open(const struct bootpkg_blob *blobs, size_t blob_count, struct bootpkg_span index,
                   const struct bootpkg_options *options, void *workspace, size_t workspace_size,
                   struct bootpkg_resolver **resolver, struct bootpkg_error *error);

/*
 * Resolve a component. `parent` is the package of the component that declares it as a child, or
 * null for the root. It may lie in `*component`. A parent is needed for "#RESOURCE" and for a
 * subpackage's "NAME#RESOURCE".
 *
 * Only the manifest's fields that appear in the result are checked. Success does not mean that the
 * program's blobs are present or whole, nor that the config values fit their schema.
 *
 * Fails, in the order checked, with:
 *   INVALID_URL, URL_FORBIDDEN
 *   PACKAGE_NOT_FOUND                  not in the index, or not among the parent's subpackages
 *   BLOB_MISSING, BLOB_DAMAGED, TRUNCATED, MALFORMED, NO_WORKSPACE, SYSTEM_ERROR
 *                                      the meta.far cannot be loaded
 *   INVALID_ABI_REVISION
 *   MANIFEST_NOT_FOUND, MANIFEST_UNREADABLE, OBSOLETE_MANIFEST, INVALID_MANIFEST
 *   CONFIG_VALUES_NOT_FOUND
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_resolve(const struct bootpkg_resolver *resolver,
                                                     const struct bootpkg_package *parent,
                                                     struct bootpkg_span url,
                                                     struct bootpkg_component *component,
                                                     struct bootpkg_error *error);

/* As bootpkg_resolve(), for a URL without a resource. It stops once the meta.far is loaded. */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_resolve_package(const struct bootpkg_resolver *resolver,
                        const struct bootpkg_package *parent, struct bootpkg_span url,
                        struct bootpkg_package *package, struct bootpkg_error *error);

/*
 * As bootpkg_resolve(), for a resource that is any file. Nothing of the file is read. `package` may
 * be `parent`. If all that fails is finding the file, `*package` is still set.
 *
 * Fails as bootpkg_resolve() does until the meta.far is loaded, and then as bootpkg_lookup() does.
 */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_resolve_file(const struct bootpkg_resolver *resolver, const struct bootpkg_package *parent,
                     struct bootpkg_span url, struct bootpkg_package *package,
                     struct bootpkg_node *file, struct bootpkg_error *error);

/*
 * Load the package whose meta.far has this root. The index need not reach it, so the caller vouches
 * for the hash. Its `url` is empty.
 *
 * Fails as loading a meta.far does.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_package_open(const struct bootpkg_resolver *resolver,
                                                          const struct bootpkg_hash *hash,
                                                          struct bootpkg_package *package,
                                                          struct bootpkg_error *error);

/* Start to list the packages that a URL can name: each once, in bytewise order of "NAME/0". */
void bootpkg_list_index(const struct bootpkg_resolver *resolver, struct bootpkg_packages *packages);

/*
 * Start to list a package's own subpackages, in the order written. If a name is repeated, the last
 * is the one that resolves. What is unpackaged has none.
 *
 * Fails with MALFORMED or BLOB_DAMAGED.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_list_subpackages(const struct bootpkg_package *package,
                                                              struct bootpkg_packages *packages,
                                                              struct bootpkg_error *error);

/*
 * Write a token that stands for a package outside this process, and that cannot be forged.
 * False if the package is unpackaged, or if the resolver has no key.
 */
BOOTPKG_MUST_USE bool bootpkg_context_write(const struct bootpkg_package *package,
                                            uint8_t context[BOOTPKG_CONTEXT_SIZE]);

/*
 * Get back the package that a context stands for, to use as a parent. Its `url` is empty.
 *
 * Fails with INVALID_CONTEXT, or as loading a meta.far does.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_context_open(const struct bootpkg_resolver *resolver,
                                                          struct bootpkg_span context,
                                                          struct bootpkg_package *package,
                                                          struct bootpkg_error *error);

/*
 * Find a blob by its root, as a file for bootpkg_read(). `flags` are as for bootpkg_lookup().
 *
 * Fails with BLOB_MISSING, NOT_DIRECTORY, SYSTEM_ERROR, or ACCESS_DENIED for MODIFY.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_lookup_blob(const struct bootpkg_resolver *resolver,
                                                         const struct bootpkg_hash *root,
                                                         uint32_t flags, struct bootpkg_node *file,
                                                         struct bootpkg_error *error);

/* Get the root directory of /boot. Fails with NOT_FOUND if the resolver has only blobs. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_lookup_boot(const struct bootpkg_resolver *resolver,
                                                         struct bootpkg_node *directory,
                                                         struct bootpkg_error *error);

/* Step to the next element; false after the last. */
BOOTPKG_MUST_USE bool bootpkg_strings_next(struct bootpkg_strings *strings,
                                           struct bootpkg_span *string);
BOOTPKG_MUST_USE bool bootpkg_children_next(struct bootpkg_children *children,
                                            struct bootpkg_child *child);
BOOTPKG_MUST_USE bool bootpkg_packages_next(struct bootpkg_packages *packages,
                                            struct bootpkg_named_package *package);

/* The work done so far. Threads that race to a blob's first use may each hash it. */
struct bootpkg_counts bootpkg_get_counts(const struct bootpkg_resolver *resolver);

BOOTPKG_END_API

#endif
