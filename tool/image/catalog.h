/* Every package that an index reaches, each once, however many paths lead to it. */
#ifndef BOOTPKG_TOOL_IMAGE_CATALOG_H
#define BOOTPKG_TOOL_IMAGE_CATALOG_H

#include "boot/index.h"
#include "tool/image/files.h"

struct index_entry {
    const char *name, *variant;
    struct bootpkg_hash hash;
};
typedef LIST(struct index_entry) index_entries;

struct catalog_package {
    struct bootpkg_hash hash;
    const char *name; /* in the index, or in its parent: the first that was met */
    const struct catalog_package *parent; /* null for a package of the index */
    const char *failure;                  /* why it, or its list of subpackages, cannot be read */
    struct bootpkg_package package;       /* is_packaged if it was loaded */
    index_entries subpackages;
};

struct catalog {
    struct store *store;
    index_entries index;
    LIST(struct catalog_package *) packages; /* parents first */
    struct map by_hash;
};

/* In the order written, with any repeats. On failure, the entries so far and a message. */
index_entries parse_index(struct bootpkg_span text, enum index_form form, const char **failure);

/* Without those that a later entry of the same name and variant hides. */
index_entries without_hidden(index_entries index);

/* "NAME/VARIANT", and for people, "NAME" alone when the variant is 0. */
const char *index_key(const struct index_entry *entry);
const char *index_label(const struct index_entry *entry);

/* The index that the resolver uses, even if the image has no blobs; for a FAR, its one package. */
index_entries image_index(struct image *image, const char **failure);

/* A package's subpackages. On failure, those so far and a message. */
index_entries subpackages_of(const struct bootpkg_package *package, const char **failure);

/* The name in meta/package; null, and a message, if there is none. */
const char *own_package_name(const struct bootpkg_package *package, struct bootpkg_error *error);

/* Null if it has no sound one. */
const uint64_t *own_abi_revision(const struct bootpkg_package *package);

/* The one that most packages have, or of equals, that gets there first. Null if none has any. */
const uint64_t *usual_abi_revision(const struct catalog *catalog);

struct catalog build_catalog(struct store *store, index_entries index);

/* The catalog of an image that must be whole enough to read every package. */
struct catalog readable_catalog(struct image *image);

/* The URLs that lead to a package: "fuchsia-boot:///a", "b". A very long way loses its start. */
text_list package_chain(const struct catalog_package *package);

/* The set of the roots, as lower-case text, of all blobs that the packages use. */
struct map referenced_blobs(const struct catalog *catalog);

#endif
