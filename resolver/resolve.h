/* Steps of resolution that the servers need by themselves. */
#ifndef BOOTPKG_RESOLVER_RESOLVE_H
#define BOOTPKG_RESOLVER_RESOLVE_H

#include "url/url.h"
#include <bootpkg/resolver.h>

/* The meta.far that a packaged or subpackage URL names, without loading it. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_hash_of_url(const struct bootpkg_resolver *resolver,
                                                         const struct bootpkg_package *parent,
                                                         const struct bootpkg_url *url,
                                                         struct bootpkg_hash *hash,
                                                         struct bootpkg_error *error);

/* The package of any URL, whether or not it has a resource. `package` may be `parent`. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_package_of_url(const struct bootpkg_resolver *resolver,
                                                            const struct bootpkg_package *parent,
                                                            const struct bootpkg_url *url,
                                                            struct bootpkg_package *package,
                                                            struct bootpkg_error *error);

/* Find the file that a URL's resource names. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_lookup_resource(const struct bootpkg_node *root,
                                                             const struct bootpkg_url *url,
                                                             struct bootpkg_node *file,
                                                             struct bootpkg_error *error);

/* Read and decode a manifest, and its config values, in `component->package`. */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_read_component(const struct bootpkg_url *url,
                                                            struct bootpkg_component *component,
                                                            struct bootpkg_error *error);

#endif
