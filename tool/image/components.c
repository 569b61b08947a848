#include "tool/image/components.h"
#include "base/options.h"
#include "boot/zbi.h"
#include "linker/elf.h"
#include "tool/image/program.h"
#include "tool/image/urls.h"
#include "tool/support/report.h"

/* Each hint searches every name, so only the first findings get one. */
enum {
    MOST_HINTS = 20
};

/* How a component was come upon. */
enum way {
    DECLARED, /* as the root, or as a child */
    FOUND_IN_PACKAGE
};

struct elf_use {
    struct program_file file;
    text_list chain;
};

struct walk {
    struct image *image;
    const struct bootpkg_resolver *resolver;
    text_list provided, chain;
    struct findings *findings;
    struct map visits; /* to whether the component is still being walked */
    struct map failures, sound_programs;
    size_t count;
    LIST(struct elf_use) elf_uses;
};

/* Two URLs name one component if they lead to one manifest in one namespace. */
static struct bootpkg_span identity(const struct bootpkg_package *package,
                                    const struct bootpkg_url *url)
{
    const char *resource = resource_of(url);
    return bootpkg_text(text_from("%s#%s", HASH(&package->hash), resource ? resource : ""));
}

static void check_alone(struct walk *walk, const struct bootpkg_component *component)
{
    struct bootpkg_error error;
    if (!component->package.is_packaged)
        add_finding(walk->findings, WARNING, "unpackaged", walk->chain,
                    "an unpackaged component, left to migrate");
    struct bootpkg_config config;
    if (component->config_path.data &&
        bootpkg_config_open(component->manifest, component->config_values, &config, &error) !=
            BOOTPKG_OK)
        add_finding(walk->findings, ERROR, "bad-config", walk->chain, "%s", error.message);

    struct bootpkg_span program =
        bootpkg_text(text_from("%s %s %s", HASH(&component->package.hash),
                               printable(component->runner), printable(component->binary)));
    size_t findings_before = walk->findings->list.count;
    driver_files(component, walk->chain, walk->findings);
    if (map_get(&walk->sound_programs, program))
        return;
    program_files files =
        find_program_files(component, walk->provided, walk->chain, walk->findings);
    if (walk->findings->list.count == findings_before)
        set_add(&walk->sound_programs, program);
    text_list chain = {0};
    FOR_EACH (url, walk->chain)
        APPEND(chain, *url);
    FOR_EACH (file, files) {
        if (file->machine)
            APPEND(walk->elf_uses, (struct elf_use){*file, chain});
    }
}

/* Resolve the chain's last URL. A failure inside a package is reported once. */
static bool resolve_last(struct walk *walk, const struct bootpkg_package *parent,
                         struct bootpkg_url *url, struct bootpkg_component *component, enum way way)
{
    struct bootpkg_span text = bootpkg_text(walk->chain.items[walk->chain.count - 1]);
    struct bootpkg_package package = {0};
    struct bootpkg_error error;
    enum bootpkg_status status = bootpkg_resolve(walk->resolver, parent, text, component, &error);
    bool is_parsed = bootpkg_url_parse(text, url, NULL) == BOOTPKG_OK;
    if (status == BOOTPKG_OK)
        return true;
    bool is_new = !is_parsed ||
                  resolve_holder(walk->resolver, parent, text, &package, NULL) != BOOTPKG_OK ||
                  set_add(&walk->failures, identity(&package, url));
    if (is_new || way == DECLARED)
        add_finding(walk->findings, ERROR,
                    status == BOOTPKG_CONFIG_VALUES_NOT_FOUND ? "bad-config" : "unresolved",
                    walk->chain, "%s: %s%s", bootpkg_resolver_error_name(status), error.message,
                    status == BOOTPKG_PACKAGE_NOT_FOUND && walk->findings->errors < MOST_HINTS
                        ? suggest_package(walk->image, parent, url)
                        : "");
    return false;
}

/* NOLINTNEXTLINE(misc-no-recursion): bounded by MAX_TREE_DEPTH */
static void visit(struct walk *walk, const struct bootpkg_package *parent, const char *text,
                  enum way way)
{
    struct bootpkg_component component;
    struct bootpkg_url url;
    APPEND(walk->chain, text);
    if (resolve_last(walk, parent, &url, &component, way)) {
        void **known = map_slot(&walk->visits, identity(&component.package, &url));
        bool *is_open = *known;
        if (is_open && *is_open) {
            add_finding(walk->findings, ERROR, "cycle", walk->chain,
                        "a cycle: the component is its own ancestor");
        } else if (!is_open && walk->chain.count > MAX_TREE_DEPTH) {
            add_finding(walk->findings, ERROR, "too-deep", walk->chain,
                        "the tree is over %d components deep", MAX_TREE_DEPTH);
        } else if (!is_open) {
            *known = is_open = NEW(bool, true);
            walk->count++;
            check_alone(walk, &component);
            for (struct bootpkg_child child; bootpkg_children_next(&component.children, &child);) {
                if (bootpkg_span_find(child.url, 0) < child.url.size)
                    add_finding(walk->findings, ERROR, "unresolved", walk->chain,
                                "INVALID_ARGS: a child's URL holds a NUL");
                else if (!bootpkg_url_is_foreign(child.url))
                    visit(walk, &component.package, text_of(child.url), DECLARED);
            }
            *is_open = false;
        }
    }
    walk->chain.count--;
}

text_list manifest_urls(struct store *store, const struct bootpkg_package *package)
{
    stored_files files = all_files(store, package);
    text_list urls = {0};
    FOR_EACH (file, files) {
        const char *path = text_of(file->path);
        /* Elsewhere in a package, a .cm file is data, such as a test's. */
        if (ends_with(path, ".cm") &&
            (!package->is_packaged || span_starts_with(file->path, TEXT("meta/"))))
            APPEND(urls, text_from("#%s", as_fragment(file->path)));
    }
    return urls;
}

static void visit_packages(struct walk *walk, const struct catalog *catalog)
{
    FOR_EACH (each, catalog->packages) {
        const struct catalog_package *package = *each;
        bool has_url =
            package->package.is_packaged && !strchr(package->name, '/'); /* a variant has none */
        text_list fragments =
            has_url ? manifest_urls(catalog->store, &package->package) : (text_list){0};
        if (!fragments.count)
            continue;
        walk->chain = package_chain(package);
        const char *url = walk->chain.items[--walk->chain.count];
        FOR_EACH (fragment, fragments)
            visit(walk, package->parent ? &package->parent->package : NULL,
                  text_from("%s%s", url, *fragment), FOUND_IN_PACKAGE);
    }
}

static void warn_of_unused_manifests(struct walk *walk)
{
    struct bootpkg_package boot = boot_package(walk->image->store);
    text_list fragments = manifest_urls(walk->image->store, &boot);
    FOR_EACH (fragment, fragments) {
        const char *text = text_from(BOOT_SCHEME ":///%s", *fragment);
        struct bootpkg_url url;
        if (bootpkg_url_parse(bootpkg_text(text), &url, NULL) == BOOTPKG_OK &&
            !map_get(&walk->visits, identity(&boot, &url)))
            add_finding(walk->findings, WARNING, "unpackaged", (text_list){&text, 1},
                        "an unpackaged component that no manifest names; migrate or remove it");
    }
}

/* The kernel's architecture; with no kernel, that of most ELF files. */
static uint16_t main_machine(const struct walk *walk, const struct image *image, const char **whose)
{
    *whose = "the kernel is";
    uint32_t kernel = kernel_item(image) ? kernel_item(image)->type : 0;
    if (kernel == ZBI_TYPE_KERNEL_X64 || kernel == ZBI_TYPE_KERNEL_ARM64)
        return kernel == ZBI_TYPE_KERNEL_X64 ? ELF_X64 : ELF_ARM64;
    size_t *counts = allocate(UINT16_MAX + 1, sizeof *counts);
    uint16_t most = 0;
    FOR_EACH (use, walk->elf_uses) {
        if (++counts[use->file.machine] > counts[most])
            most = use->file.machine;
    }
    *whose = "the rest are";
    return most;
}

size_t check_components(struct image *image, const struct catalog *catalog, const char *root_url,
                        text_list provided, struct findings *findings)
{
    struct walk walk = {.image = image,
                        .resolver = image_resolver(image),
                        .provided = provided,
                        .findings = findings};
    visit(&walk, NULL, root_url, DECLARED);
    if (image->options.urls != BOOTPKG_URLS_UNPACKAGED)
        visit_packages(&walk, catalog);
    warn_of_unused_manifests(&walk);

    const char *whose;
    uint16_t machine = main_machine(&walk, image, &whose);
    FOR_EACH (use, walk.elf_uses) {
        if (use->file.machine != machine)
            add_finding(findings, ERROR, "wrong-architecture", use->chain,
                        "%s is for %s, but %s for %s", use->file.path,
                        elf_machine_name(use->file.machine), whose, elf_machine_name(machine));
    }
    return walk.count;
}
