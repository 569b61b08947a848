/* Following a chain of URLs from the command line, each relative to the one before. */
#ifndef BOOTPKG_TOOL_IMAGE_URLS_H
#define BOOTPKG_TOOL_IMAGE_URLS_H

#include "tool/image/catalog.h"
#include "url/url.h"

struct destination {
    struct bootpkg_url url; /* the last one */
    struct bootpkg_component component;
    struct bootpkg_node file; /* for AS_FILE */
    const char *failure;      /* names the URL and the cause, and suggests names that are near */
};

/* How far the last URL is taken. The others are resolved in full. */
enum reach {
    AS_PACKAGE,
    AS_FILE,
    AS_COMPONENT
};

/* In a package archive, the chain starts from its package, and `urls` may be empty. */
enum bootpkg_status follow_urls(struct image *image, text_list urls, enum reach reach,
                                struct destination *destination);

/* As above, but dies on failure. */
struct destination follow_or_die(struct image *image, text_list urls, enum reach reach);

/* The package of a URL that has a resource, whether or not that file is there. */
enum bootpkg_status resolve_holder(const struct bootpkg_resolver *resolver,
                                   const struct bootpkg_package *parent, struct bootpkg_span url,
                                   struct bootpkg_package *package, struct bootpkg_error *error);

/* "; did you mean ...?" for a package or a resource that was not found, or "". */
const char *suggest_package(struct image *image, const struct bootpkg_package *parent,
                            const struct bootpkg_url *url);
const char *suggest_file(struct store *store, const struct bootpkg_package *package,
                         const char *resource);

/* A path, percent-encoded to follow '#'. */
const char *as_fragment(struct bootpkg_span path);

/* The decoded resource of a URL; null if it has no valid one. */
const char *resource_of(const struct bootpkg_url *url);

/* The same for "#RESOURCE"; null for any other kind of URL. */
const char *fragment_resource(struct bootpkg_span text);

#endif
