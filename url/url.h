/* Boot URLs, in upstream's newest and strict grammar. Nothing is normalised. */
#ifndef BOOTPKG_URL_URL_H
#define BOOTPKG_URL_URL_H

#include "base/status.h"
#include "url/name.h"

#define BOOT_SCHEME "fuchsia-boot"

enum {
    MAX_URL_SIZE = 4096
};

enum bootpkg_url_kind {
    URL_PACKAGED,   /* fuchsia-boot:///NAME[#RESOURCE] */
    URL_UNPACKAGED, /* fuchsia-boot:///#RESOURCE */
    URL_SUBPACKAGE, /* NAME[#RESOURCE] */
    URL_FRAGMENT,   /* #RESOURCE */
};

struct bootpkg_url {
    enum bootpkg_url_kind kind;
    struct bootpkg_span name;
    struct bootpkg_span fragment; /* still percent-encoded; empty if there is none */
};

/*@ predicate is_url(struct bootpkg_url url) =
        readable(url.name) && url.name.size <= MAX_NAME_SIZE &&
        readable(url.fragment) && url.fragment.size <= MAX_URL_SIZE; */

/* Parse and check everything but the resource's own rules. Fails with INVALID_URL. */
/*@ requires readable(text) && \valid(url) && reportable(error);
    assigns *url, *error; ensures is_url(*url); */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_url_parse(struct bootpkg_span text, struct bootpkg_url *url, struct bootpkg_error *error);

/* The same, for a URL that must have no resource. */
/*@ requires readable(text) && \valid(url) && reportable(error);
    assigns *url, *error; ensures is_url(*url); */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_url_parse_package(struct bootpkg_span text,
                                                               struct bootpkg_url *url,
                                                               struct bootpkg_error *error);

/* Decode the fragment into `buffer`, and check it as a resource. Fails with INVALID_URL. */
/*@ requires \valid_read(url) && is_url(*url) && \valid(buffer + (0 .. MAX_URL_SIZE - 1));
    requires \valid(resource) && reportable(error);
    assigns buffer[0 .. MAX_URL_SIZE - 1], *resource, *error; ensures readable(*resource); */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_url_resource(const struct bootpkg_url *url,
                                                          uint8_t buffer[MAX_URL_SIZE],
                                                          struct bootpkg_span *resource,
                                                          struct bootpkg_error *error);

/* The same check, for a caller that does not need the resource yet. */
/*@ requires \valid_read(url) && is_url(*url) && reportable(error); assigns *error; */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_url_check_resource(const struct bootpkg_url *url,
                                                                struct bootpkg_error *error);

/* Whether a byte may stand in a fragment without an escape. */
/*@ assigns \nothing; */
bool bootpkg_url_allows_raw(uint8_t byte);

/* Whether a URL has a well-formed scheme that is some other resolver's. */
/*@ requires readable(text); assigns \nothing; */
bool bootpkg_url_is_foreign(struct bootpkg_span text);

#endif
