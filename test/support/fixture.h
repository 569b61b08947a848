/* Reading what fixtures.py wrote, and opening it on either store. Memory is never freed. */
#ifndef BOOTPKG_TEST_SUPPORT_FIXTURE_H
#define BOOTPKG_TEST_SUPPORT_FIXTURE_H

#include "boot/bootfs.h"
#include "test/support/fake_zircon.h"
#include <bootpkg/bootpkg.h>

enum store {
    BOOTFS_STORE,
    VMO_STORE,
    STORE_COUNT
};

/* In writable memory of its exact size. Null data if there is no such file. */
struct bootpkg_span read_whole_file(const char *path);
struct bootpkg_span fixture(const char *name);
struct bootpkg_span copy_of(struct bootpkg_span bytes);

/* Step through a BOOTFS, from a zeroed entry. */
bool next_bootfs_entry(struct bootpkg_span bytes, struct bootpkg_bootfs_entry *entry);

/* The body of a BOOTFS entry, by a linear search. */
struct bootpkg_span bootfs_file(struct bootpkg_span bootfs, struct bootpkg_span name);

/* With a workspace of exactly the size that the library asks for. */
enum bootpkg_status open_on(enum store store, struct bootpkg_span bootfs,
                            struct bootpkg_options options, struct bootpkg_resolver **resolver,
                            struct bootpkg_error *error);

/* With all of this CPU's back ends, and a context key of 64 'k's. It aborts on failure. */
struct bootpkg_resolver *open_fixture(enum store store, const char *name,
                                      enum bootpkg_verify verify);

/* From the image's index alone, in a workspace that is full of junk. */
struct bootpkg_resolver *open_on_demand(struct bootpkg_span bootfs, struct bootpkg_options options,
                                        size_t most_blobs);

/* If a call needs a blob, supply it from the image or say that there is none, and return true. */
bool supply_from(struct bootpkg_span bootfs, const struct bootpkg_resolver *resolver,
                 enum bootpkg_status status, const struct bootpkg_error *error);

#endif
