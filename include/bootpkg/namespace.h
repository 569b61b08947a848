/* Files and directories, of one package or of /boot. Everything is read-only. */
#ifndef BOOTPKG_NAMESPACE_H
#define BOOTPKG_NAMESPACE_H

#include <bootpkg/base.h>

BOOTPKG_BEGIN_API

/* A file or a directory. It is a plain value: copy it freely, and never close it. */
struct bootpkg_node {
    uint64_t opaque[20];
};

enum bootpkg_lookup_flags {
    BOOTPKG_LOOKUP_FILE = 1 << 0,      /* accept a file; with neither bit, accept both kinds */
    BOOTPKG_LOOKUP_DIRECTORY = 1 << 1, /* accept a directory */
    BOOTPKG_LOOKUP_EXECUTE = 1 << 2,   /* demand the right to execute */
    BOOTPKG_LOOKUP_MODIFY = 1 << 3,    /* demand the right to write or delete; nothing has it */
};

struct bootpkg_attributes {
    bool is_directory;
    bool is_executable;
    uint64_t size; /* 0 for a directory */
    uint64_t reserved[4];
};

/* A position in a directory. */
struct bootpkg_listing {
    uint64_t opaque[32];
};

struct bootpkg_entry {
    struct bootpkg_span name;
    bool is_directory;
    uint64_t reserved[1];
};

/*
 * Find `path` below `directory`. One leading and one trailing slash are allowed, and "." is the
 * directory itself. In a package's root, "meta" is a file that holds the package's hash, unless
 * only a directory is accepted. No file's bytes are read or hashed.
 *
 * Fails with:
 *   NOT_FOUND                 no such path
 *   BLOB_MISSING              the package lists the file, but the store lacks its blob
 *   BLOB_DAMAGED              a verifier has since found the package's meta.far damaged
 *   NOT_FILE, NOT_DIRECTORY   it is of a kind that was not accepted
 *   INVALID_PATH              an empty, "." or ".." segment, or a NUL
 *   PATH_TOO_LONG             over 4095 bytes, or a segment over 255
 *   ACCESS_DENIED             MODIFY; or EXECUTE on a file that is not executable
 *   UNSUPPORTED               EXECUTE on the directory "meta", or starting from it
 *   INVALID_OPTIONS           an unknown flag
 *   SYSTEM_ERROR              the blob's VMO could not be mapped
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_lookup(const struct bootpkg_node *directory,
                                                    struct bootpkg_span path, uint32_t flags,
                                                    struct bootpkg_node *node,
                                                    struct bootpkg_error *error);

struct bootpkg_attributes bootpkg_stat(const struct bootpkg_node *node);

/*
 * Borrow a file's bytes, first checking its blob if the policy asks for that. A BOOTFS file that
 * shares no blob's bytes has no root to be checked against.
 *
 * Fails with NOT_FILE or BLOB_DAMAGED.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_read(const struct bootpkg_node *file,
                                                  struct bootpkg_span *bytes,
                                                  struct bootpkg_error *error);

/*
 * Get the Merkle root that a file is checked against: that of its blob, or of the blob that it is a
 * hard link to; of several such blobs, the lowest. Nothing is read. False for a directory, a file
 * under meta/ and a plain BOOTFS file; bootpkg_merkle_root() gives the root of any bytes.
 */
BOOTPKG_MUST_USE bool bootpkg_file_root(const struct bootpkg_node *file, struct bootpkg_hash *root);

/* Start to list a directory. A file lists nothing, and nor does a meta.far that has failed. */
void bootpkg_list(const struct bootpkg_node *directory, struct bootpkg_listing *listing);

/* Step to the next child, in bytewise order of name; false after the last. "." is not listed. */
BOOTPKG_MUST_USE bool bootpkg_list_next(struct bootpkg_listing *listing,
                                        struct bootpkg_entry *entry);

BOOTPKG_END_API

#endif
