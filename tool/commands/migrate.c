#include "tool/check/components.h"
#include "tool/check/program.h"
#include "tool/commands/command.h"
#include "tool/edit/draft.h"
#include "tool/formats/abi_revision.h"
#include "tool/formats/meta_far.h"
#include "tool/image/urls.h"
#include "tool/support/output.h"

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

static void print_users(struct store *store, const struct bootpkg_package *holder,
                        const char *holder_url, const char *old_resource)
{
    text_list fragments = manifest_urls(store, holder);
    FOR_EACH (fragment, fragments) {
        struct bootpkg_component component;
        if (bootpkg_resolve(store->resolver, holder, bootpkg_text(*fragment), &component, NULL) !=
            BOOTPKG_OK)
            continue;
        for (struct bootpkg_child child; bootpkg_children_next(&component.children, &child);)
            if (names_old_url(holder, child.url, old_resource))
                print_line("still uses the old URL: %s%s (child '%s')", holder_url, *fragment,
                           printable(child.name));
    }
}

static const char *unpackaged_resource(struct image *image, text_list urls)
{
    struct destination old = follow_or_die(image, urls, AS_COMPONENT);
    if (old.component.package.is_packaged)
        die("%s: %s is already packaged", image->path, urls.items[0]);
    return resource_of(&old.url);
}

static int run(const struct arguments *arguments)
{
    const char *output = required_flag(arguments, "output");
    struct package_manifest manifest = {
        .abi_revision = parse_abi_revision(flag_value(arguments, "api-level"),
                                           flag_value(arguments, "abi-revision")),
        .name = name_flag(arguments, "name"),
    };
    struct image *image = read_image(arguments->operands.items[0], policies(arguments));
    struct draft draft = {.ignore_crc = flag_value(arguments, "ignore-crc"),
                          .replace = flag_value(arguments, "replace")};
    warn_if_verifying_less(arguments);
    draft_image(&draft, image);
    const char *resource = unpackaged_resource(image, later_operands(arguments));

    struct migration migration = {image, boot_package(image->store),
                                  .examiner.provided = flag_values(arguments, "provided")};
    APPEND(migration.manifests, resource);
    for (size_t i = 0; i < migration.manifests.count; i++)
        take_component(&migration, migration.manifests.items[i]);
    text_list added = flag_values(arguments, "add");
    FOR_EACH (path, added)
        take_added(&migration, *path);

    struct built_package built = build_package(&manifest, migration.files);
    const char *origin = text_from("the migration of %s", resource);
    draft_blob(&draft, &manifest.hash, (struct input){.bytes = built.meta_far}, origin);
    FOR_EACH (blob, built.blobs)
        draft_blob(&draft, &blob->root, (struct input){.bytes = blob->bytes}, blob->source);
    draft_index_entry(&draft, (struct index_entry){manifest.name, manifest.variant, manifest.hash},
                      origin);
    stage_output(output, finish_draft(&draft, compression_of(bootfs_item(image))));
    commit_outputs();

    const char *failure;
    struct catalog catalog = build_catalog(image->store, image_index(image, &failure));
    print_line(BOOT_SCHEME ":///%s#%s", manifest.name, as_fragment(bootpkg_text(resource)));
    FOR_EACH (package, catalog.packages) {
        if ((*package)->package.is_packaged)
            print_users(image->store, &(*package)->package, join(package_chain(*package), " "),
                        resource);
    }
    print_users(image->store, &migration.boot, BOOT_SCHEME ":///", resource);
    const char *root = kernel_option(image, "bootpkg.root=");
    if (root && names_old_url(&migration.boot, bootpkg_text(root), resource))
        print_line("still uses the old URL: bootpkg.root= on the command line");
    return 0;
}

static const struct flag flags[] = {
    {"name", "NAME", .help = "the new package's name"},
    OUTPUT_FLAG("OUT", "the ZBI to write; it may be IMAGE"),
    {"add", "PATH", .help = "also take this BOOTFS file or directory", .traits = REPEATS},
    {"provided", "NAME", .help = "a library that the runner brings itself", .traits = REPEATS},
    ABI_FLAGS,
    {"replace", NULL, .help = "replace a package of that name"},
    {"ignore-crc", NULL, .help = "take an image whose CRC is wrong"},
    POLICY_FLAGS,
    {0},
};

const struct command migrate_command = {
    .name = "migrate",
    .usage = "IMAGE URL --name NAME -o OUT [--add PATH]...",
    .summary = "Turn an unpackaged component into a package",
    .details = "The package gets the manifest, config values, program and libraries, as hard "
               "links. The old\nfiles stay. It prints the new URL, and then the manifests that "
               "still use the old one.\n",
    .example = "boot.zbi 'fuchsia-boot:///#meta/uart.cm' --name uart -o boot.zbi",
    .least_operands = 2,
    .most_operands = 2,
    .flags = flags,
    .run = run,
};
