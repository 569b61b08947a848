#include "url/url.h"

/* A ':' ahead of any '/', '?' or '#' ends a scheme. */
/*@ requires readable(text) && \valid(scheme); assigns *scheme; ensures readable(*scheme); */
static bool find_scheme(struct bootpkg_span text, struct bootpkg_span *scheme)
{
    size_t end = 0;
    /*@ loop assigns end; loop variant text.size - end; */
    while (end < text.size && bootpkg_span_find(TEXT(":/?#"), text.data[end]) == 4)
        end++;
    *scheme = span_first(text, end);
    return load8(text, end) == ':';
}

bool bootpkg_url_is_foreign(struct bootpkg_span text)
{
    struct bootpkg_span scheme;
    if (!find_scheme(text, &scheme) || span_equal(scheme, TEXT(BOOT_SCHEME)))
        return false;
    /*@ loop assigns at; loop variant scheme.size - at; */
    for (size_t at = 0; at < scheme.size; at++) {
        uint8_t c = scheme.data[at];
        bool may_follow = (c >= '0' && c <= '9') || c == '+' || c == '-' || c == '.';
        if (!(c >= 'a' && c <= 'z') && !(at > 0 && may_follow))
            return false;
    }
    return scheme.size > 0;
}

bool bootpkg_url_allows_raw(uint8_t byte)
{
    return byte > ' ' && byte < 0x7f && byte != '"' && byte != '#' && byte != '%' && byte != '<' &&
           byte != '>' && byte != '`';
}

/* Parses what precedes the fragment. */
/*@ requires readable(address) && \valid(url);
    assigns url->kind, url->name;
    ensures !\result ==> readable(url->name) && url->name.size <= MAX_NAME_SIZE; */
static const char *parse_address(struct bootpkg_span address, struct bootpkg_url *url)
{
    struct bootpkg_span scheme;
    if (bootpkg_span_find(address, '?') < address.size)
        return "a boot URL cannot have a query, not even '?hash='";
    if (find_scheme(address, &scheme)) {
        if (!span_equal(scheme, TEXT(BOOT_SCHEME)))
            return "the scheme must be '" BOOT_SCHEME "', in lower case";
        if (!span_skip(&address, TEXT(BOOT_SCHEME "://")))
            return "the scheme must be followed by ':///'";
        if (address.size && !span_skip(&address, TEXT("/")))
            return "a boot URL has no host: put three slashes before the package name";
        url->kind = address.size ? URL_PACKAGED : URL_UNPACKAGED;
    } else {
        url->kind = address.size ? URL_SUBPACKAGE : URL_FRAGMENT;
    }
    url->name = address;
    if (bootpkg_span_find(address, '/') < address.size)
        return "the path must be one package name, with no variant or further '/'";
    return address.size ? bootpkg_check_name(address) : NULL;
}

/*@ requires readable(text) && \valid(url); assigns *url; ensures !\result ==> is_url(*url); */
static const char *parse(struct bootpkg_span text, struct bootpkg_url *url)
{
    if (text.size > MAX_URL_SIZE)
        return "a URL cannot be over 4096 bytes";
    url->fragment = text;
    struct bootpkg_span address = span_split(&url->fragment, '#');
    const char *broken = parse_address(address, url);
    if (broken || url->fragment.size)
        return broken;
    if (address.size < text.size)
        return "the resource after '#' cannot be empty";
    return url->name.size ? NULL : "a URL needs a package name or a resource";
}

enum bootpkg_status bootpkg_url_parse(struct bootpkg_span text, struct bootpkg_url *url,
                                      struct bootpkg_error *error)
{
    const char *broken = parse(text, url);
    if (!broken)
        return BOOTPKG_OK;
    *url = (struct bootpkg_url){0};
    return FAIL(error, BOOTPKG_INVALID_URL, "%s", broken);
}

enum bootpkg_status bootpkg_url_parse_package(struct bootpkg_span text, struct bootpkg_url *url,
                                              struct bootpkg_error *error)
{
    TRY(bootpkg_url_parse(text, url, error));
    return url->fragment.size
               ? FAIL(error, BOOTPKG_INVALID_URL, "a package URL cannot have a resource")
               : BOOTPKG_OK;
}

enum bootpkg_status bootpkg_url_resource(const struct bootpkg_url *url,
                                         uint8_t buffer[MAX_URL_SIZE],
                                         struct bootpkg_span *resource, struct bootpkg_error *error)
{
    *resource = NO_SPAN;
    if (!url->fragment.size)
        return FAIL(error, BOOTPKG_INVALID_URL,
                    "the URL names no resource: add one such as '#meta/%.*s.cm'", SPAN(url->name));
    size_t size = 0;
    /*@ loop invariant size <= at && size <= url->fragment.size;
        loop assigns at, size, buffer[0 .. MAX_URL_SIZE - 1];
        loop variant url->fragment.size - at; */
    for (size_t at = 0; at < url->fragment.size; at++) {
        uint8_t byte = url->fragment.data[at];
        if (byte == '%') {
            int high = hex_value(load8(url->fragment, ++at));
            int low = hex_value(load8(url->fragment, ++at));
            if (high < 0 || low < 0)
                return FAIL(error, BOOTPKG_INVALID_URL, "%s",
                            "each '%' in the resource needs two hex digits");
            byte = (uint8_t)(high * 16 + low);
        } else if (!bootpkg_url_allows_raw(byte)) {
            return FAIL(error, BOOTPKG_INVALID_URL,
                        "the byte '%.*s' in the resource must be percent-encoded",
                        SPAN(span_first(span_after(url->fragment, at), 1)));
        }
        buffer[size++] = byte;
    }
    const char *broken = bootpkg_check_resource(span_of(buffer, size));
    if (broken)
        return FAIL(error, BOOTPKG_INVALID_URL, "bad resource: %s", broken);
    *resource = span_of(buffer, size);
    return BOOTPKG_OK;
}

enum bootpkg_status bootpkg_url_check_resource(const struct bootpkg_url *url,
                                               struct bootpkg_error *error)
{
    uint8_t buffer[MAX_URL_SIZE];
    struct bootpkg_span resource;
    return bootpkg_url_resource(url, buffer, &resource, error);
}
