#include "tool/check/components.h"
#include "interface/elf_runner.h"
#include "tool/check/loading.h"
#include "tool/formats/abi_revision.h"
#include "tool/image/urls.h"
#include "tool/support/report.h"
#include <inttypes.h>

/* Each hint searches every name, so only the first findings get one. */
enum {
    MOST_HINTS = 20
};

/* How a component was come upon. */
enum way {
    DECLARED, /* as the root, or as a child */
    FOUND_IN_PACKAGE
};

/* A component, and the tree below it. */
struct visit {
    bool is_open; /* it is still being walked */
    size_t height;
    size_t starts;                    /* how many start when it does, itself among them */
    const struct finding *unrunnable; /* one of those that the manager has no runner for */
};

struct walk {
    struct image *image;
    const struct bootpkg_resolver *resolver;
    enum start_mode start;
    text_list chain;
    size_t depth;
    struct findings *findings;
    struct map visits, failures, packages_met;
    const uint64_t *usual_revision;
    struct loading loading;
    size_t count;
    bool is_too_large;
};

/* Two URLs name one component if they lead to one manifest in one namespace. */
static struct bootpkg_span identity(const struct bootpkg_package *package,
                                    const struct bootpkg_url *url)
{
    const char *resource = resource_of(url);
    return bootpkg_text(text_from("%s#%s", HASH(&package->hash), resource ? resource : ""));
}

/* It follows "the package "; null if there is none. */
static const char *abi_objection(const struct walk *walk, const struct bootpkg_component *component)
{
    uint64_t own = component->abi_revision,
             usual = walk->usual_revision ? *walk->usual_revision : 0;
    if (!component->has_abi_revision)
        return "has no ABI revision";
    if (is_platform_revision(own) && is_platform_revision(usual) && own != usual)
        return text_from("has the ABI revision 0x%016" PRIx64 ", of another platform build than "
                         "the usual 0x%016" PRIx64,
                         own, usual);
    return abi_revision_fault(own);
}

/* Only a warning: our manager and older component managers start it, and a product may allow it. */
static void check_abi_revision(struct walk *walk, const struct bootpkg_component *component)
{
    const char *objection = abi_objection(walk, component);
    if (objection && set_add(&walk->packages_met, KEY(component->package.hash)))
        add_finding(walk->findings, WARNING, "abi-revision", walk->chain,
                    "the package %s, so today's component manager refuses it", objection);
}

static void check_alone(struct walk *walk, const struct bootpkg_component *component,
                        struct visit *visit)
{
    struct bootpkg_error error;
    if (component->package.is_packaged)
        check_abi_revision(walk, component);
    else
        add_finding(walk->findings, WARNING, "unpackaged", walk->chain,
                    "an unpackaged component, left to migrate");
    if (open_config(component, &(struct bootpkg_config){0}, &error) != BOOTPKG_OK)
        add_finding(walk->findings, ERROR, "bad-config", walk->chain, "%s", error.message);
    if (!component->runner.data && !component->binary.data)
        return;

    bool has_other_runner = check_loading(&walk->loading, component, walk->chain);
    if (has_other_runner && check_runnable(component, &error) != BOOTPKG_OK) {
        struct findings held_back = {0};
        add_finding(&held_back, ERROR, "no-runner", walk->chain, "%s", error.message);
        visit->unrunnable = &held_back.list.items[0];
    }
}

/* Note that a URL has failed. False if another led to the same manifest before. */
static bool is_new_failure(struct walk *walk, const struct bootpkg_package *parent,
                           struct bootpkg_span text)
{
    struct bootpkg_url url;
    struct bootpkg_package package = {0};
    if (bootpkg_url_parse(text, &url, NULL) != BOOTPKG_OK)
        return true;
    if (resolve_holder(walk->resolver, parent, text, &package, NULL) != BOOTPKG_OK)
        return true;
    return set_add(&walk->failures, identity(&package, &url));
}

/* Resolve the chain's last URL. A failure inside a package is reported once. */
static bool resolve_last(struct walk *walk, const struct bootpkg_package *parent,
                         struct bootpkg_url *url, struct bootpkg_component *component, enum way way)
{
    struct bootpkg_span text = bootpkg_text(walk->chain.items[walk->chain.count - 1]);
    struct bootpkg_error error;
    enum bootpkg_status status = bootpkg_url_parse(text, url, &error);
    if (status == BOOTPKG_OK)
        status = bootpkg_resolve(walk->resolver, parent, text, component, &error);
    if (status == BOOTPKG_OK)
        return true;
    if (!is_new_failure(walk, parent, text) && way == FOUND_IN_PACKAGE)
        return false;
    const char *kind = status == BOOTPKG_CONFIG_VALUES_NOT_FOUND ? "bad-config" : "unresolved";
    const char *hint = "";
    if (status == BOOTPKG_PACKAGE_NOT_FOUND && walk->findings->errors < MOST_HINTS)
        hint = suggest_package(walk->image, parent, url);
    add_finding(walk->findings, ERROR, kind, walk->chain, "%s: %s%s",
                bootpkg_resolver_error_name(status), error.message, hint);
    return false;
}

static void check_size(struct walk *walk, size_t size)
{
    if (size <= MAX_TREE_SIZE || walk->is_too_large)
        return;
    walk->is_too_large = true;
    add_finding(walk->findings, ERROR, "too-many", walk->chain, "the tree has over %d components",
                MAX_TREE_SIZE);
}

static void count_child(struct visit *parent, const struct visit *child, bool is_eager)
{
    if (child->height >= parent->height)
        parent->height = child->height + 1;
    if (!is_eager)
        return;
    parent->starts = min_size(parent->starts + child->starts, MAX_TREE_SIZE + 1);
    if (!parent->unrunnable)
        parent->unrunnable = child->unrunnable;
}

static const struct visit *visit_url(struct walk *walk, const struct bootpkg_package *parent,
                                     const char *text, enum way way);

/* NOLINTNEXTLINE(misc-no-recursion): bounded by MAX_TREE_DEPTH */
static void visit_new(struct walk *walk, struct bootpkg_component *component, struct visit *visit)
{
    walk->count++;
    check_alone(walk, component, visit);
    walk->depth++;
    for (struct bootpkg_child child; bootpkg_children_next(&component->children, &child);) {
        const struct visit *below = NULL;
        if (bootpkg_span_find(child.url, 0) < child.url.size)
            add_finding(walk->findings, ERROR, "unresolved", walk->chain,
                        "INVALID_ARGS: a child's URL holds a NUL");
        else if (!bootpkg_url_is_foreign(child.url))
            below = visit_url(walk, &component->package, text_of(child.url), DECLARED);
        if (below)
            count_child(visit, below, child.is_eager);
    }
    walk->depth--;
    visit->is_open = false;
    if (walk->start == START_RUN)
        check_size(walk, visit->starts);
}

/* Null if the component has no place here. NOLINTNEXTLINE(misc-no-recursion) */
static const struct visit *visit_last(struct walk *walk, const struct bootpkg_package *parent,
                                      enum way way)
{
    struct bootpkg_component component;
    struct bootpkg_url url;
    if (!resolve_last(walk, parent, &url, &component, way))
        return NULL;
    void **slot = map_slot(&walk->visits, identity(&component.package, &url));
    const struct visit *known = *slot;
    if (known && known->is_open) {
        add_finding(walk->findings, ERROR, "cycle", walk->chain,
                    "a cycle: the component is its own ancestor");
        return NULL;
    }
    size_t height = known ? known->height : 1;
    if (walk->depth + height > MAX_TREE_DEPTH) {
        add_finding(walk->findings, ERROR, "too-deep", walk->chain,
                    "the tree is over %d components deep", MAX_TREE_DEPTH);
        return NULL;
    }
    if (!known) {
        *slot = NEW(struct visit, .is_open = true, .height = 1, .starts = 1);
        visit_new(walk, &component, *slot);
    }
    return *slot;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static const struct visit *visit_url(struct walk *walk, const struct bootpkg_package *parent,
                                     const char *text, enum way way)
{
    APPEND(walk->chain, text);
    const struct visit *visit = visit_last(walk, parent, way);
    walk->chain.count--;
    return visit;
}

/* Fuchsia has other runners, so they are wrong only in a tree that the manager is sure to run. */
static void visit_root(struct walk *walk, const struct boot_options *options, const char *url)
{
    const struct visit *root = visit_url(walk, NULL, url, DECLARED);
    bool is_for_manager = options->values[OPTION_START].data || walk->loading.has_test_program;
    if (walk->start == START_RESOLVE)
        check_size(walk, walk->count);
    else if (root && root->unrunnable && is_for_manager)
        add_finding(walk->findings, ERROR, root->unrunnable->kind, root->unrunnable->chain, "%s",
                    root->unrunnable->message);
}

static void visit_exec_program(struct walk *walk, const char *url)
{
    struct bootpkg_package package;
    struct bootpkg_node file;
    struct bootpkg_error error;
    text_list chain = {&url, 1};
    enum bootpkg_status status =
        resolve_exec_url(walk->resolver, bootpkg_text(url), &package, &file, &error);
    struct bootpkg_url parsed;
    if (status == BOOTPKG_OK)
        status = bootpkg_url_parse(bootpkg_text(url), &parsed, &error);
    if (status == BOOTPKG_OK)
        check_exec_loading(&walk->loading, &package, resource_of(&parsed), chain);
    else
        add_finding(walk->findings, ERROR, "unresolved", chain, "%s", error.message);
}

text_list manifest_urls(struct store *store, const struct bootpkg_package *package)
{
    stored_files files = all_files(store, package);
    text_list urls = {0};
    FOR_EACH (file, files) {
        /* Elsewhere in a package, a .cm file is data, such as a test's. */
        if (package->is_packaged && !span_starts_with(file->path, TEXT("meta/")))
            continue;
        if (ends_with(text_of(file->path), ".cm"))
            APPEND(urls, text_from("#%s", as_fragment(file->path)));
    }
    return urls;
}

static void visit_packages(struct walk *walk, const struct catalog *catalog)
{
    FOR_EACH (each, catalog->packages) {
        const struct catalog_package *package = *each;
        bool is_variant = strchr(package->name, '/'); /* no URL names one */
        if (!package->package.is_packaged || is_variant)
            continue;
        text_list fragments = manifest_urls(catalog->store, &package->package);
        if (!fragments.count)
            continue;
        walk->chain = package_chain(package);
        const char *url = walk->chain.items[--walk->chain.count];
        FOR_EACH (fragment, fragments)
            visit_url(walk, package->parent ? &package->parent->package : NULL,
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
        if (bootpkg_url_parse(bootpkg_text(text), &url, NULL) != BOOTPKG_OK)
            continue;
        if (!map_get(&walk->visits, identity(&boot, &url)))
            add_finding(walk->findings, WARNING, "unpackaged", (text_list){&text, 1},
                        "an unpackaged component that no manifest names; migrate or remove it");
    }
}

size_t check_components(struct image *image, const struct catalog *catalog,
                        const struct boot_options *options, const char *root_url,
                        text_list provided, struct findings *findings)
{
    struct walk walk = {.image = image,
                        .resolver = image_resolver(image),
                        .start = options->start,
                        .findings = findings,
                        .usual_revision = usual_abi_revision(catalog),
                        .loading.examiner = {.provided = provided, .findings = findings}};
    struct bootpkg_span exec_url = options->values[OPTION_EXEC];
    if (exec_url.data)
        visit_exec_program(&walk, text_of(exec_url));
    if (root_url)
        visit_root(&walk, options, root_url);
    else if (!exec_url.data)
        visit_root(&walk, options, text_of(options->values[OPTION_ROOT]));
    if (image->options.urls != BOOTPKG_URLS_UNPACKAGED)
        visit_packages(&walk, catalog);
    warn_of_unused_manifests(&walk);
    uint16_t machine = check_machines(&walk.loading, kernel_machine(image));
    check_forced_backend(options, machine, findings);
    return walk.count;
}
