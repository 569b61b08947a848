#include "tool/check/old_url.h"
#include "tool/check/components.h"
#include "tool/image/urls.h"
#include "tool/support/report.h"

static bool names_old_url(const struct bootpkg_package *holder, struct bootpkg_span text,
                          const char *old_resource)
{
    struct bootpkg_url url;
    if (bootpkg_url_parse(text, &url, NULL) != BOOTPKG_OK)
        return false;
    bool is_beside_unpackaged = url.kind == URL_FRAGMENT && !holder->is_packaged;
    if (url.kind != URL_UNPACKAGED && !is_beside_unpackaged)
        return false;
    const char *resource = resource_of(&url);
    return resource && same_text(resource, old_resource);
}

static void list_users(struct store *store, const struct bootpkg_package *holder,
                       const char *holder_url, const char *old_resource, text_list *users)
{
    text_list fragments = manifest_urls(store, holder);
    FOR_EACH (fragment, fragments) {
        struct bootpkg_component component;
        if (bootpkg_resolve(store->resolver, holder, bootpkg_text(*fragment), &component, NULL) !=
            BOOTPKG_OK)
            continue;
        for (struct bootpkg_child child; bootpkg_children_next(&component.children, &child);)
            if (names_old_url(holder, child.url, old_resource))
                APPEND(*users, text_from("%s%s (child '%s')", holder_url, *fragment,
                                         printable(child.name)));
    }
}

text_list users_of_old_url(struct image *image, const char *old_resource)
{
    const char *failure;
    struct catalog catalog = build_catalog(image->store, image_index(image, &failure));
    struct bootpkg_package boot = boot_package(image->store);
    text_list users = {0};
    FOR_EACH (package, catalog.packages) {
        if ((*package)->package.is_packaged)
            list_users(image->store, &(*package)->package, join(package_chain(*package), " "),
                       old_resource, &users);
    }
    list_users(image->store, &boot, BOOT_SCHEME ":///", old_resource, &users);
    const char *root = kernel_option(image, "bootpkg.root=");
    if (root && names_old_url(&boot, bootpkg_text(root), old_resource))
        APPEND(users, "bootpkg.root= on the command line");
    return users;
}
