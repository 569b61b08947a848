/* From a URL to a package, and on to a component. The first step that fails decides the status. */
#include "resolver/resolve.h"
#include "resolver/component/manifest.h"
#include "resolver/package/package.h"

/*@ OPEN(resolver, has_index);
    requires is_resolver(resolver) && is_parent(parent, resolver) && holds_url(url);
    requires \valid(hash) && reportable(error);
    assigns MEMO(resolver), *hash, *error; */
enum bootpkg_status bootpkg_hash_of_url(const struct bootpkg_resolver *resolver,
                                        const struct bootpkg_package *parent,
                                        const struct bootpkg_url *url, struct bootpkg_hash *hash,
                                        struct bootpkg_error *error)
{
    if (resolver->options.urls == BOOTPKG_URLS_UNPACKAGED)
        return FAIL(error, BOOTPKG_URL_FORBIDDEN,
                    "the URL policy is 'unpackaged', so a URL cannot name a package");
    if (url->kind == URL_SUBPACKAGE && (!parent || !parent->is_packaged))
        return FAIL(error, BOOTPKG_INVALID_URL,
                    "a URL without '" BOOT_SCHEME
                    ":///' names a subpackage, and needs a packaged parent");
    if (url->kind == URL_SUBPACKAGE)
        return bootpkg_find_subpackage(parent, url->name, hash, error);
    if (!bootpkg_index_find(&resolver->index, url->name, hash))
        return FAIL(error, BOOTPKG_PACKAGE_NOT_FOUND, "the index has no package '%.*s'",
                    SPAN(url->name));
    return BOOTPKG_OK;
}

/*@ requires \valid(package) && readable(prefix) && readable(name) && prefix.size <= 16 &&
        name.size <= MAX_NAME_SIZE;
    assigns package->url[..]; */
static void set_url(struct bootpkg_package *package, struct bootpkg_span prefix,
                    struct bootpkg_span name)
{
    size_t size = prefix.size + name.size;
    if (name.size) /* it may be a part of this very URL */
        memmove(package->url + prefix.size, name.data, name.size);
    if (prefix.size)
        memmove(package->url, prefix.data, prefix.size);
    memset(package->url + size, 0, sizeof package->url - size);
}

/*@ OPEN(resolver, has_store);
    requires is_resolver(resolver) && is_parent(parent, resolver) && holds_url(url);
    requires is_output(package, resolver) && reportable(error);
    assigns STATE(resolver), *package, *error; ensures stays_true(resolver);
    ensures \result == BOOTPKG_OK ==> is_package(package, resolver); */
enum bootpkg_status bootpkg_package_of_url(const struct bootpkg_resolver *resolver,
                                           const struct bootpkg_package *parent,
                                           const struct bootpkg_url *url,
                                           struct bootpkg_package *package,
                                           struct bootpkg_error *error)
{
    if (url->kind == URL_FRAGMENT) {
        if (!parent || !node_of(&parent->root)->resolver)
            return FAIL(error, BOOTPKG_INVALID_URL, "a URL that starts with '#' needs a parent");
        *package = *parent;
    } else if (url->kind == URL_UNPACKAGED) {
        if (resolver->options.urls == BOOTPKG_URLS_PACKAGED)
            return FAIL(error, BOOTPKG_URL_FORBIDDEN,
                        "the URL policy is 'packaged', so a URL must name a package");
        if (bootpkg_lookup_boot(resolver, &package->root, error) != BOOTPKG_OK)
            return BOOTPKG_URL_FORBIDDEN;
        package->hash = (struct bootpkg_hash){{0}};
        package->is_packaged = false;
        set_url(package, TEXT(BOOT_SCHEME "://"), TEXT(""));
    } else {
        struct bootpkg_hash hash;
        TRY(bootpkg_hash_of_url(resolver, parent, url, &hash, error));
        TRY(bootpkg_load_meta_far(resolver, &hash, package, error));
        set_url(package, url->kind == URL_PACKAGED ? TEXT(BOOT_SCHEME ":///") : TEXT(""),
                url->name);
    }
    memset(package->reserved, 0, sizeof package->reserved);
    return BOOTPKG_OK;
}

/*@ requires is_input(root) && is_node(root->view) && holds_url(url);
    requires is_output(file, root->view.resolver) && \separated(file, root) && reportable(error);
    assigns *file, *error;
    ensures \result == BOOTPKG_OK ==> belongs_to(file->view, root->view.resolver); */
OWN_FRAME enum bootpkg_status bootpkg_lookup_resource(const struct bootpkg_node *root,
                                                      const struct bootpkg_url *url,
                                                      struct bootpkg_node *file,
                                                      struct bootpkg_error *error)
{
    uint8_t buffer[MAX_URL_SIZE];
    struct bootpkg_span path;
    TRY(bootpkg_url_resource(url, buffer, &path, error));
    return bootpkg_lookup(root, path, BOOTPKG_LOOKUP_FILE, file, error);
}

/*@ OPEN(resolver_of(&component->package), has_store);
    requires is_component(component) && reportable(error);
    assigns component->abi_revision, component->has_abi_revision, *error; */
static enum bootpkg_status read_abi_revision(struct bootpkg_component *component,
                                             struct bootpkg_error *error)
{
    if (!component->package.is_packaged) {
        component->abi_revision =
            node_of(&component->package.root)->resolver->options.platform_abi_revision;
        component->has_abi_revision = component->abi_revision != 0;
        return BOOTPKG_OK;
    }
    struct bootpkg_span bytes;
    TRY(bootpkg_package_meta_file(&component->package, TEXT(ABI_REVISION_PATH), &bytes, error));
    if (bytes.data && bytes.size != sizeof(uint64_t))
        return FAIL(error, BOOTPKG_INVALID_ABI_REVISION, ABI_REVISION_PATH " has %zu bytes, not 8",
                    bytes.size);
    component->has_abi_revision = bytes.data;
    component->abi_revision = bytes.data ? load64(bytes, 0) : 0;
    return BOOTPKG_OK;
}

/* As a manifest or as config values, the file "meta" counts as none. */
/*@ requires is_output(file, file->view.resolver) && is_node(file->view);
    requires is_output(bytes, file->view.resolver) && \separated(bytes, file) && reportable(error);
    assigns VERDICTS(store_of(file->view.resolver)), *bytes, *error;
    ensures stays_true(file->view.resolver); ensures \result == BOOTPKG_OK ==> readable(*bytes); */
static enum bootpkg_status read_real_file(const struct bootpkg_node *file,
                                          struct bootpkg_span *bytes, struct bootpkg_error *error)
{
    if (node_of(file)->kind == NODE_HASH_FILE)
        return FAIL(error, BOOTPKG_NOT_FILE, "meta: a directory, not a file");
    return bootpkg_read(file, bytes, error);
}

/*@ requires is_component(component) && !are_together(component, error);
    requires holds_url(url) && is_scratch(file, component) && reportable(error);
    assigns CHECKS(component), component->manifest, DECODED(component), *file, *error;
    ensures stays_true(resolver_of(&component->package));
    ensures \result == BOOTPKG_OK ==> readable(component->config_path); */
static enum bootpkg_status read_manifest(const struct bootpkg_url *url,
                                         struct bootpkg_component *component,
                                         struct bootpkg_node *file, struct bootpkg_error *error)
{
    enum bootpkg_status status =
        bootpkg_lookup_resource(&component->package.root, url, file, error);
    if (status == BOOTPKG_OK)
        status = read_real_file(file, &component->manifest, error);
    if (status == BOOTPKG_NOT_FOUND || status == BOOTPKG_NOT_FILE)
        return BOOTPKG_MANIFEST_NOT_FOUND;
    if (status != BOOTPKG_OK)
        return status == BOOTPKG_BLOB_NEEDED ? status : BOOTPKG_MANIFEST_UNREADABLE;
    return bootpkg_manifest_decode(component, error);
}

/*@ requires is_component(component) && is_scratch(file, component) && reportable(error);
    assigns CHECKS(component), component->config_values, *file, *error;
    ensures stays_true(resolver_of(&component->package)); */
static enum bootpkg_status read_config_values(struct bootpkg_component *component,
                                              struct bootpkg_node *file,
                                              struct bootpkg_error *error)
{
    TRY(bootpkg_lookup(&component->package.root, component->config_path, BOOTPKG_LOOKUP_FILE, file,
                       error));
    return read_real_file(file, &component->config_values, error);
}

/*@ requires is_component(component) && !are_together(component, error);
    requires holds_url(url) && reportable(error);
    assigns CHECKS(component), RESULTS(component), *error;
    ensures stays_true(resolver_of(&component->package)); */
enum bootpkg_status bootpkg_read_component(const struct bootpkg_url *url,
                                           struct bootpkg_component *component,
                                           struct bootpkg_error *error)
{
    struct bootpkg_node file;
    TRY(read_abi_revision(component, error));
    TRY(read_manifest(url, component, &file, error));
    if (!component->config_path.data)
        return BOOTPKG_OK;
    enum bootpkg_status status = read_config_values(component, &file, error);
    if (status == BOOTPKG_OK || status == BOOTPKG_BLOB_NEEDED)
        return status;
    return BLAME(error, BOOTPKG_CONFIG_VALUES_NOT_FOUND, "config values");
}

/* The package of a URL that must have a resource. */
/*@ requires is_resolver(resolver) && is_parent(parent, resolver) && readable(text);
    requires \valid(url) && is_output(package, resolver) && reportable(error);
    assigns STATE(resolver), *url, *package, *error; ensures stays_true(resolver);
    ensures \result == BOOTPKG_OK ==> is_package(package, resolver) && is_url(*url); */
static enum bootpkg_status open_holder(const struct bootpkg_resolver *resolver,
                                       const struct bootpkg_package *parent,
                                       struct bootpkg_span text, struct bootpkg_url *url,
                                       struct bootpkg_package *package, struct bootpkg_error *error)
{
    TRY(bootpkg_url_parse(text, url, error));
    TRY(bootpkg_url_check_resource(url, error));
    return bootpkg_package_of_url(resolver, parent, url, package, error);
}

/* The package comes first, and is spared: it may be the parent. */
/*@ requires \valid(component);
    assigns RESULTS(component); ensures readable(component->config_path); exits \false; */
static void clear_all_but_package(struct bootpkg_component *component)
{
    memset((char *)component + sizeof component->package, 0,
           sizeof *component - sizeof component->package);
}

/*@ requires is_resolver(resolver) && is_parent(parent, resolver) && readable(url);
    requires is_output(component, resolver) && !are_together(component, error) &&
        reportable(error);
    assigns STATE(resolver), *component, *error; ensures stays_true(resolver);
    ensures \result == BOOTPKG_OK ==> is_package(&component->package, resolver); */
enum bootpkg_status bootpkg_resolve(const struct bootpkg_resolver *resolver,
                                    const struct bootpkg_package *parent, struct bootpkg_span url,
                                    struct bootpkg_component *component,
                                    struct bootpkg_error *error)
{
    struct bootpkg_url parsed;
    enum bootpkg_status status =
        open_holder(resolver, parent, url, &parsed, &component->package, error);
    clear_all_but_package(component);
    if (status == BOOTPKG_OK)
        status = bootpkg_read_component(&parsed, component, error);
    if (status != BOOTPKG_OK)
        memset(component, 0, sizeof *component);
    return status;
}

enum bootpkg_status bootpkg_resolve_package(const struct bootpkg_resolver *resolver,
                                            const struct bootpkg_package *parent,
                                            struct bootpkg_span url,
                                            struct bootpkg_package *package,
                                            struct bootpkg_error *error)
{
    struct bootpkg_url parsed;
    enum bootpkg_status status = bootpkg_url_parse_package(url, &parsed, error);
    if (status == BOOTPKG_OK)
        status = bootpkg_package_of_url(resolver, parent, &parsed, package, error);
    if (status != BOOTPKG_OK)
        memset(package, 0, sizeof *package);
    return status;
}

enum bootpkg_status bootpkg_resolve_file(const struct bootpkg_resolver *resolver,
                                         const struct bootpkg_package *parent,
                                         struct bootpkg_span url, struct bootpkg_package *package,
                                         struct bootpkg_node *file, struct bootpkg_error *error)
{
    struct bootpkg_url parsed;
    enum bootpkg_status status = open_holder(resolver, parent, url, &parsed, package, error);
    if (status == BOOTPKG_OK)
        return bootpkg_lookup_resource(&package->root, &parsed, file, error);
    memset(package, 0, sizeof *package);
    memset(file, 0, sizeof *file);
    return status;
}
