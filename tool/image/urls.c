#include "tool/image/urls.h"
#include "tool/support/report.h"
#include "tool/support/wording.h"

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

const char *suggest_file(struct store *store, const struct bootpkg_package *package,
                         const char *resource)
{
    stored_files files = all_files(store, package);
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

enum bootpkg_status resolve_holder(const struct bootpkg_resolver *resolver,
                                   const struct bootpkg_package *parent, struct bootpkg_span url,
                                   struct bootpkg_package *package, struct bootpkg_error *error)
{
    struct bootpkg_node file;
    enum bootpkg_status status = bootpkg_resolve_file(resolver, parent, url, package, &file, error);
    return bootpkg_stat(&package->root).is_directory ? BOOTPKG_OK : status;
}

static enum bootpkg_status follow_url(const struct bootpkg_resolver *resolver,
                                      const struct bootpkg_package *parent,
                                      struct bootpkg_span text, enum reach reach,
                                      struct destination *to, struct bootpkg_error *error)
{
    struct bootpkg_package *package = &to->component.package;
    to->component = (struct bootpkg_component){0};
    TRY(bootpkg_url_parse(text, &to->url, error));
    if (reach == AS_COMPONENT)
        return bootpkg_resolve(resolver, parent, text, &to->component, error);
    if (to->url.fragment.size && reach == AS_FILE)
        return bootpkg_resolve_file(resolver, parent, text, package, &to->file, error);
    if (to->url.fragment.size)
        return resolve_holder(resolver, parent, text, package, error);
    TRY(bootpkg_resolve_package(resolver, parent, text, package, error));
    return reach == AS_FILE ? bootpkg_url_check_resource(&to->url, error) : BOOTPKG_OK;
}

static const char *hint(struct image *image, const struct bootpkg_package *parent, const char *text,
                        const struct bootpkg_url *url, enum bootpkg_status status)
{
    struct store *store = image_store(image);
    struct bootpkg_package holder;
    if (status == BOOTPKG_PACKAGE_NOT_FOUND)
        return suggest_package(image, parent, url);
    if (status == BOOTPKG_INVALID_URL && boot_file(store, text).data)
        return text_from("; for that file, use '" BOOT_SCHEME ":///#%s'",
                         as_fragment(bootpkg_text(text)));
    if (status != BOOTPKG_MANIFEST_NOT_FOUND && status != BOOTPKG_NOT_FOUND)
        return "";
    if (resolve_holder(store->resolver, parent, bootpkg_text(text), &holder, NULL) != BOOTPKG_OK)
        return "";
    return suggest_file(store, &holder, resource_of(url));
}

enum bootpkg_status follow_urls(struct image *image, text_list urls, enum reach reach,
                                struct destination *destination)
{
    const struct bootpkg_resolver *resolver = image_resolver(image);
    struct bootpkg_error error;
    *destination = (struct destination){0};
    if (image->kind == IMAGE_ARCHIVE)
        or_die(bootpkg_package_open(resolver, &image->far_package, &destination->component.package,
                                    &error),
               image->path, &error);
    for (size_t i = 0; i < urls.count; i++) {
        const char *text = urls.items[i];
        struct bootpkg_package parent = destination->component.package;
        enum reach on_the_way = strchr(text, '#') ? AS_COMPONENT : AS_PACKAGE;
        enum bootpkg_status status =
            follow_url(resolver, &parent, bootpkg_text(text),
                       i + 1 == urls.count ? reach : on_the_way, destination, &error);
        if (status != BOOTPKG_OK) {
            destination->failure = text_from("%s: %s: %s%s", image->path, text, error.message,
                                             hint(image, &parent, text, &destination->url, status));
            return status;
        }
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
