/* Reading every file, and holding what comes out to the root that the image gives it. */
#ifndef BOOTPKG_TEST_FUZZ_READING_H
#define BOOTPKG_TEST_FUZZ_READING_H

#include "test/fuzz/fuzz.h"
#include "test/support/fixture.h"
#include "test/support/openssl_merkle.h"
#include <stdio.h>

struct reading {
    const struct bootpkg_resolver *resolver;
    const struct bootpkg_package *package; /* null in /boot */
    struct bootpkg_span bootfs;
    bool is_checked; /* by the policy, or because a verifier has been over it all */
};

static inline bool same_root(struct bootpkg_hash a, struct bootpkg_hash b)
{
    return memcmp(&a, &b, sizeof a) == 0;
}

/* OpenSSL is not instrumented, so MemorySanitizer sees none of its reads and writes. */
static inline struct bootpkg_hash true_root(struct bootpkg_span bytes)
{
    REQUIRE_SET(bytes.data, bytes.size);
    struct bootpkg_hash root = openssl_merkle_root(bytes, 0);
    MARK_SET(&root, sizeof root);
    return root;
}

static inline bool lies_in(struct bootpkg_span whole, struct bootpkg_span part)
{
    return (uintptr_t)part.data - (uintptr_t)whole.data + part.size <= whole.size &&
           (uintptr_t)part.data >= (uintptr_t)whole.data;
}

/* The root that names a BOOTFS entry, if it is a blob. */
static inline bool entry_root(struct bootpkg_span path, struct bootpkg_hash *root)
{
    return span_skip(&path, TEXT("blob/")) && bootpkg_is_blob_name(path) &&
           bootpkg_hash_parse(path, root);
}

/* The workspace that a verifier asks for is enough, and its steps come to an end. */
static inline enum bootpkg_status verify(const struct bootpkg_resolver *resolver,
                                         const struct bootpkg_node *scope,
                                         struct bootpkg_error *error)
{
    struct bootpkg_verifier *verifier;
    size_t size = bootpkg_verifier_workspace_size(resolver, scope);
    void *workspace = malloc(size);
    enum bootpkg_status status =
        bootpkg_verifier_open(resolver, scope, workspace, size, &verifier, error);
    REQUIRE(status == BOOTPKG_OK || status == BOOTPKG_BLOB_NEEDED);
    while (verifier && bootpkg_verifier_step(verifier, 1))
        continue;
    if (verifier)
        status = bootpkg_verifier_finish(verifier, error);
    succeeded(status, error);
    free(workspace);
    return status;
}

/* By a plain search of meta/contents. */
static inline struct bootpkg_hash listed_root(const struct bootpkg_package *package,
                                              struct bootpkg_span path)
{
    struct bootpkg_node list;
    struct bootpkg_span lines;
    struct bootpkg_hash root;
    REQUIRE(bootpkg_lookup(&package->root, TEXT("meta/contents"), 0, &list, NULL) == BOOTPKG_OK &&
            bootpkg_read(&list, &lines, NULL) == BOOTPKG_OK);
    while (lines.size) {
        struct bootpkg_span line = span_split(&lines, '\n');
        line.size -= load8(line, line.size - 1) == '\r';
        if (span_skip(&line, path) && span_skip(&line, TEXT("=")) &&
            bootpkg_hash_parse(line, &root))
            return root;
    }
    abort();
}

/* A blob's root is its own name; a link's is that of a blob with the same body, if there is any. */
static inline void check_boot_root(struct bootpkg_span bootfs, struct bootpkg_span path,
                                   struct bootpkg_span bytes, const struct bootpkg_hash *reported)
{
    struct bootpkg_hash root;
    bool is_link = false;
    if (entry_root(path, &root)) {
        REQUIRE(reported && same_root(*reported, root));
        return;
    }
    for (struct bootpkg_bootfs_entry entry = {0};
         bytes.size && next_bootfs_entry(bootfs, &entry);) {
        if (!entry.contents.size || entry.contents.data != bytes.data ||
            !entry_root(entry.name, &root))
            continue;
        if (reported && same_root(*reported, root))
            return;
        is_link = true;
    }
    REQUIRE(!is_link && !reported);
}

static inline void check_file(const struct reading *reading, struct bootpkg_span path,
                              const struct bootpkg_node *file, struct bootpkg_span bytes)
{
    struct bootpkg_hash root;
    bool has_root = bootpkg_file_root(file, &root);
    touch(bytes);
    if (!reading->package) {
        check_boot_root(reading->bootfs, path, bytes, has_root ? &root : NULL);
    } else if (span_starts_with(path, TEXT("meta/"))) {
        struct bootpkg_node blob;
        struct bootpkg_span meta_far;
        root = reading->package->hash;
        REQUIRE(bootpkg_lookup_blob(reading->resolver, &root, 0, &blob, NULL) == BOOTPKG_OK &&
                bootpkg_read(&blob, &meta_far, NULL) == BOOTPKG_OK && lies_in(meta_far, bytes));
        bytes = meta_far;
        has_root = true;
    } else {
        REQUIRE(has_root && same_root(root, listed_root(reading->package, path)));
    }
    if (has_root && reading->is_checked)
        REQUIRE(same_root(true_root(bytes), root));
}

/* Whatever is listed comes in order, and can be looked up as what it was listed as. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static inline void walk(const struct reading *reading, const struct bootpkg_node *directory,
                        const char *prefix, unsigned depth)
{
    struct bootpkg_listing listing;
    struct bootpkg_span last = NO_SPAN, bytes;
    bootpkg_list(directory, &listing);
    for (struct bootpkg_entry entry; depth < 8 && bootpkg_list_next(&listing, &entry);
         last = entry.name) {
        struct bootpkg_node node;
        char path[8 * 256 + 1];
        snprintf(path, sizeof path, "%s%.*s%s", prefix, SPAN(entry.name),
                 entry.is_directory ? "/" : "");
        enum bootpkg_status status = bootpkg_lookup(
            directory, entry.name,
            entry.is_directory ? BOOTPKG_LOOKUP_DIRECTORY : BOOTPKG_LOOKUP_FILE, &node, NULL);
        REQUIRE(bootpkg_span_compare(last, entry.name) < 0 &&
                (status == BOOTPKG_OK || status == BOOTPKG_BLOB_MISSING));
        if (entry.is_directory)
            walk(reading, &node, path, depth + 1);
        else if (bootpkg_read(&node, &bytes, NULL) == BOOTPKG_OK)
            check_file(reading, bootpkg_text(path), &node, bytes);
    }
}

/* Once a verifier has judged every blob, whatever still comes out must be sound. */
static inline void verify_and_walk(struct reading reading, const struct bootpkg_node *root)
{
    struct bootpkg_error error;
    verify(reading.resolver, root, &error);
    reading.is_checked = true;
    walk(&reading, root, "", 0);
}

static inline bool checks_blobs(enum bootpkg_verify policy)
{
    return policy == BOOTPKG_VERIFY_OPEN || policy == BOOTPKG_VERIFY_ALL;
}

/* The policy for an image is in a word of its header that no reader looks at. */
static inline enum bootpkg_verify policy_in(struct bootpkg_span bootfs)
{
    return load8(bootfs, 8) % 4;
}

#endif
