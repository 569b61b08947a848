#include "tool/image/urls.h"
#include "resolver/package/package.h"
#include "resolver/resolve.h"
#include "tool/support/nearest.h"
#include "tool/support/report.h"

const char *as_fragment(struct bootpkg_span path)
{
    struct buffer fragment = {0};
    for (size_t i = 0; i < path.size; i++)
        buffer_add(&fragment, bootpkg_url_allows_raw(path.data[i])
                                  ? span_of(&path.data[i], 1)
                                  : bootpkg_text(text_from("%%%02X", path.data[i])));
    return text_of(buffer_span(fragment));
}

const char *resource_of(const struct bootpkg_url *url)
{
    uint8_t buffer[MAX_URL_SIZE];
    struct bootpkg_span resource;
    return bootpkg_url_resource(url, buffer, &resource, NULL) == BOOTPKG_OK ? text_of(resource)
                                                                            : NULL;
}

const char *fragment_resource(struct bootpkg_span text)
{
    struct bootpkg_url url;
    bool is_fragment =
        bootpkg_url_parse(text, &url, NULL) == BOOTPKG_OK && url.kind == URL_FRAGMENT;
    return is_fragment ? resource_of(&url) : NULL;
}

const char *suggest_file(const struct bootpkg_package *package, const char *resource)
{
    stored_files files = all_files(package);
    text_list paths = {0};
    FOR_EACH (file, files)
        APPEND(paths, text_of(file->path));
    return resource ? suggest(resource, paths) : "";
}

const char *suggest_package(struct image *image, const struct bootpkg_package *parent,
                            const struct bootpkg_url *url)
{
    const char *failure;
    index_entries known = url->kind == URL_SUBPACKAGE ? subpackages_of(parent, &failure)
                                                      : image_index(image, &failure);
    text_list names = {0};
    FOR_EACH (entry, known) {
        if (same_text(entry->variant, "0") && !span_equal(url->name, bootpkg_text(entry->name)))
            APPEND(names, entry->name);
    }
    return suggest(text_of(url->name), names);
}

static enum bootpkg_status step(const struct bootpkg_resolver *resolver,
                                const struct bootpkg_package *parent, const char *text,
                                bool is_last, enum reach reach, struct destination *to,
                                struct bootpkg_error *error)
{
    to->component = (struct bootpkg_component){0};
    TRY(bootpkg_url_parse(bootpkg_text(text), &to->url, error));
    bool is_component = is_last ? reach == AS_COMPONENT : to->url.fragment.size > 0;
    if (is_component || to->url.fragment.size)
        TRY(bootpkg_url_check_resource(&to->url, error));
    TRY(bootpkg_open_package(resolver, parent, &to->url, &to->component.package, error));
    return is_component ? bootpkg_read_component(&to->url, &to->component, error) : BOOTPKG_OK;
}

enum bootpkg_status follow_urls(struct image *image, text_list urls, enum reach reach,
                                struct destination *destination)
{
    const struct bootpkg_resolver *resolver = image_resolver(image);
    struct bootpkg_error error;
    *destination = (struct destination){0};
    if (image->kind == IMAGE_ARCHIVE)
        or_die(bootpkg_package_load(resolver, &image->far_package, &destination->component.package,
                                    &error),
               image->path, &error);
    for (size_t i = 0; i < urls.count; i++) {
        struct bootpkg_package parent = destination->component.package;
        enum bootpkg_status status =
            step(resolver, &parent, urls.items[i], i + 1 == urls.count, reach, destination, &error);
        if (status == BOOTPKG_OK)
            continue;
        const char *hint = "";
        if (status == BOOTPKG_PACKAGE_NOT_FOUND)
            hint = suggest_package(image, &parent, &destination->url);
        else if (status == BOOTPKG_INVALID_URL && resolver->boot &&
                 bootpkg_boot_file(resolver, bootpkg_text(urls.items[i])).data)
            hint = text_from("; for that file, use '" BOOT_SCHEME ":///#%s'",
                             as_fragment(bootpkg_text(urls.items[i])));
        else if (status == BOOTPKG_MANIFEST_NOT_FOUND)
            hint = suggest_file(&destination->component.package, resource_of(&destination->url));
        destination->failure =
            text_from("%s: %s: %s%s", image->path, urls.items[i], error.message, hint);
        return status;
    }
    return BOOTPKG_OK;
}

struct destination follow_or_die(struct image *image, text_list urls, enum reach reach)
{
    struct destination destination;
    if (follow_urls(image, urls, reach, &destination) != BOOTPKG_OK)
        die("%s", destination.failure);
    return destination;
}
