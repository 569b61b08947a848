/* A child's URL. It may be for any resolver, so cmc asks little more than the URL Standard does. */
#include "url/url.h"
#include "tool/cml/rules.h"
#include "tool/support/report.h"
#include <arpa/inet.h>
#include <ctype.h>
#include <stdlib.h>

#define SCHEME_BYTES "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-."

/* The standard drops spaces and controls at the ends, and tabs and line breaks anywhere. */
static const char *tidied(struct bootpkg_span url)
{
    struct buffer tidy = {0};
    while (url.size && url.data[url.size - 1] <= ' ')
        url.size--;
    for (; url.size; url = span_after(url, 1)) {
        uint8_t c = url.data[0];
        bool is_leading = !tidy.size && c <= ' ', is_break = c == '\t' || c == '\n' || c == '\r';
        if (!is_leading && !is_break)
            buffer_add8(&tidy, c);
    }
    return text_of(buffer_span(tidy));
}

/* It may be empty. */
static bool is_port(const char *text)
{
    return strspn(text, "0123456789") == strlen(text) && strtoul(text, NULL, 10) <= UINT16_MAX;
}

/* What stands between "//" and the path: [USER@]HOST[:PORT]. */
static const char *check_authority(const char *authority)
{
    const char *at = strrchr(authority, '@'), *host = at ? at + 1 : authority;
    const char *port = host + strcspn(host, ": <>[\\]^|");
    if (host[0] == '[' && strchr(host, ']')) {
        struct in6_addr address;
        port = strchr(host, ']') + 1;
        if (inet_pton(AF_INET6, text_of(span_of(host + 1, port - host - 2)), &address) != 1)
            return "its host is not an IPv6 address";
    }
    if (port[0] && port[0] != ':')
        return text_from("its host cannot hold '%c'", port[0]);
    if (port == host && authority[0])
        return "it has a user or a port, and no host";
    if (port[0] && !is_port(port + 1))
        return "its port is not a number up to 65535";
    return NULL;
}

static const char *check_url(const char *url)
{
    size_t scheme_size = strspn(url, SCHEME_BYTES), authority_size = 0;
    bool is_absolute = isalpha((uint8_t)url[0]) && url[scheme_size] == ':';
    bool has_resource = strchr(url, '#');
    const char *rest = is_absolute ? url + scheme_size + 1 : url;
    if (strncmp(rest, "//", 2) == 0) {
        authority_size = strcspn(rest + 2, "/?#");
        const char *broken = check_authority(text_of(span_of(rest + 2, authority_size)));
        if (broken)
            return broken;
        rest += 2 + authority_size;
    }
    if (!is_absolute)
        return has_resource ? NULL : "a relative URL needs a resource, such as '#meta/child.cm'";
    if (has_resource)
        return ends_with(url, ".cml") ? "it must name the .cm file, not the .cml" : NULL;
    const char *path = rest[0] == '/' ? rest + 1 : rest;
    bool has_path = strcspn(path, "?") > 0;
    return authority_size || has_path ? NULL : "it has no host, path or resource";
}

static void warn_if_unresolvable(struct json_value value, const char *url)
{
    struct bootpkg_url parsed;
    struct bootpkg_error error;
    if (bootpkg_url_is_foreign(bootpkg_text(url)))
        return;
    if (bootpkg_url_parse(bootpkg_text(url), &parsed, &error) != BOOTPKG_OK ||
        bootpkg_url_check_resource(&parsed, &error) != BOOTPKG_OK)
        warn("%s will not resolve at boot: %s", json_where(value), error.message);
    else if (ends_with(url, ".cml"))
        warn("%s names a .cml file, where the .cm is needed", json_where(value));
}

const char *cml_url(struct json_value value)
{
    const char *url = json_as_text(value);
    if (strlen(url) > MAX_URL_SIZE)
        json_refuse(value, "is over %d bytes", MAX_URL_SIZE);
    const char *broken = check_url(tidied(bootpkg_text(url)));
    if (broken)
        json_refuse(value, "is not a component URL: %s", broken);
    warn_if_unresolvable(value, url);
    return url;
}
