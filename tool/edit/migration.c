#include "tool/edit/migration.h"
#include "far/meta.h"
#include "tool/check/program.h"
#include "tool/image/urls.h"
#include "tool/support/report.h"

struct migration {
    struct image *image;
    struct bootpkg_package boot;
    struct examiner examiner;
    struct map taken;
    package_files files;
    text_list manifests; /* the component's own, and then those of its "#RESOURCE" children */
};

static bool take_file(struct migration *migration, const char *path)
{
    struct bootpkg_error error;
    if (!set_add(&migration->taken, bootpkg_text(path)))
        return false;
    struct bootpkg_span bytes = read_below(&migration->boot.root, bootpkg_text(path), &error);
    if (!bytes.data)
        die("%s: %s", migration->image->path, error.message);
    APPEND(
        migration->files,
        (struct package_file){.path = path, .bytes = bytes, .source = text_from("/boot/%s", path)});
    return true;
}

/* NOLINTNEXTLINE(misc-no-recursion): a BOOTFS name has at most 255 bytes */
static void take_tree(struct migration *migration, const struct bootpkg_node *node,
                      const char *path)
{
    struct bootpkg_listing listing;
    struct bootpkg_node child;
    if (!bootpkg_stat(node).is_directory)
        take_file(migration, path);
    bootpkg_list(node, &listing);
    for (struct bootpkg_entry entry; bootpkg_list_next(&listing, &entry);)
        if (bootpkg_lookup(node, entry.name, 0, &child, NULL) == BOOTPKG_OK)
            take_tree(migration, &child,
                      same_text(path, ".") ? text_of(entry.name)
                                           : text_from("%s/%s", path, text_of(entry.name)));
}

/* A file, or all the files below a directory. */
static void take_added(struct migration *migration, const char *argument)
{
    struct bootpkg_span path = bootpkg_text(argument);
    span_skip(&path, TEXT("/boot/"));
    while (span_skip(&path, TEXT("/")))
        continue;
    while (load8(path, path.size - 1) == '/')
        path.size--;
    struct bootpkg_node node;
    struct bootpkg_error error;
    if (bootpkg_lookup(&migration->boot.root, path, 0, &node, &error) != BOOTPKG_OK)
        die("%s: %s%s", migration->image->path, error.message,
            suggest_file(migration->image->store, &migration->boot, text_of(path)));
    take_tree(migration, &node, text_of(path));
}

/* A "#RESOURCE" child will be sought in the new package, so it has to move as well. */
static void take_component(struct migration *migration, const char *resource)
{
    const char *text = text_from(BOOT_SCHEME ":///#%s", as_fragment(bootpkg_text(resource)));
    text_list chain = {&text, 1};
    struct destination to = follow_or_die(migration->image, chain, AS_COMPONENT);
    take_file(migration, resource);
    if (to.component.config_path.data)
        take_file(migration, text_of(to.component.config_path));

    struct findings findings = {0};
    migration->examiner.findings = &findings;
    struct program program = examine_program(&migration->examiner, &to.component, chain);
    migration->examiner.findings = NULL;
    FOR_EACH (finding, findings.list) {
        /* A program that is there but unsound is no worse off in a package. */
        if (finding->severity == ERROR &&
            span_starts_with(bootpkg_text(finding->kind), TEXT("missing-")))
            die("%s: %s", migration->image->path, describe_finding(finding));
        warn("%s: %s", migration->image->path, describe_finding(finding));
    }
    FOR_EACH (file, program.files)
        take_file(migration, file->path);

    for (struct bootpkg_child child; bootpkg_children_next(&to.component.children, &child);) {
        const char *path = fragment_resource(child.url);
        if (path && take_file(migration, path))
            APPEND(migration->manifests, path);
    }
}

const char *unpackaged_resource(struct image *image, text_list urls)
{
    struct destination old = follow_or_die(image, urls, AS_COMPONENT);
    if (old.component.package.is_packaged)
        die("%s: %s is already packaged", image->path, urls.items[0]);
    return resource_of(&old.url);
}

package_files gather_component(struct image *image, const char *resource, text_list added,
                               text_list provided)
{
    struct migration migration = {image, boot_package(image->store), .examiner.provided = provided};
    APPEND(migration.manifests, resource);
    for (size_t i = 0; i < migration.manifests.count; i++)
        take_component(&migration, migration.manifests.items[i]);
    FOR_EACH (path, added)
        take_added(&migration, *path);
    return migration.files;
}

static const uint64_t *inherited_abi_revision(struct image *image, package_files files)
{
    FOR_EACH (file, files) {
        if (same_text(file->path, ABI_REVISION_PATH))
            return NULL;
    }
    const char *failure;
    struct catalog catalog = build_catalog(image->store, image_index(image, &failure));
    return usual_abi_revision(&catalog);
}

void draft_migration(struct draft *draft, struct image *image, struct package_manifest *manifest,
                     package_files files, const char *resource)
{
    if (!manifest->abi_revision)
        manifest->abi_revision = inherited_abi_revision(image, files);
    struct built_package built = build_package(manifest, files);
    const char *origin = text_from("the migration of %s", resource);
    draft_blob(draft, &manifest->hash, (struct input){.bytes = built.meta_far}, origin);
    FOR_EACH (blob, built.blobs)
        draft_blob(draft, &blob->root, (struct input){.bytes = blob->bytes}, blob->source);
    draft_index_entry(
        draft, (struct index_entry){manifest->name, manifest->variant, manifest->hash}, origin);
}
