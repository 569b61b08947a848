/* ls, cat and extract: three views of one selection of files. */
#include "linker/elf.h"
#include "tool/commands/command.h"
#include "tool/image/urls.h"
#include "tool/support/input.h"
#include "tool/support/output.h"
#include "tool/support/wording.h"
#include <stdio.h>

enum {
    MOST_BYTES_COPIED = 256 << 20
};

/* Where files come from: the packages of an image, or a list that has none. */
struct source {
    struct image *image;
    const char *flat_kind; /* "FAR" or "factory BOOTFS"; null if URLs apply */
    stored_files flat_files;
};

struct selection {
    struct bootpkg_package package; /* unused for a flat source */
    stored_files files;
    const char *resource; /* null if none was named */
    stored_files named;   /* that file, or those below that directory; without one, all */
};

/* The factory BOOTFS, if it is asked for or is the only one. */
static const struct bootpkg_zbi_item *choose_factory(const struct arguments *arguments,
                                                     const struct image *image)
{
    const struct bootpkg_zbi_item *chosen = NULL;
    bool is_wanted = flag_value(arguments, "factory") || !bootfs_item(image);
    FOR_EACH (item, image->items) {
        if (!is_factory_bootfs(item))
            continue;
        if (is_wanted && !chosen)
            chosen = item;
        else if (is_wanted || arguments->operands.count == 1)
            warn("%s: the factory BOOTFS at offset %td is passed over%s", image->path,
                 item->header.data - image->bytes.data, is_wanted ? "" : "; --factory reads it");
    }
    if (!chosen && flag_value(arguments, "factory"))
        die("%s: there is no factory BOOTFS", image->path);
    return chosen;
}

static struct source open_source(const struct arguments *arguments)
{
    struct image *image = image_operand(arguments, 0);
    const struct bootpkg_zbi_item *factory = choose_factory(arguments, image);
    struct source source = {.image = image};
    if (factory)
        source = (struct source){image, "factory BOOTFS",
                                 boot_files(image_store(item_image(image, factory)))};
    else if (image->kind == IMAGE_FAR)
        source = (struct source){image, "FAR", far_files(&image->far)};
    if (source.flat_kind)
        warn_if_given(arguments, "verify", text_from("a %s has no blobs", source.flat_kind));
    if (source.flat_kind || arguments->operands.count == 1)
        warn_if_given(arguments, "urls", "no URL is followed");
    return source;
}

/* In a flat source or an archive, a bare path will do for "#PATH". */
static const char *with_fragment(const char *word)
{
    return strchr(word, '#') ? word : text_from("#%s", as_fragment(bootpkg_text(word)));
}

static const char *flat_path(const struct source *source, text_list words)
{
    struct bootpkg_span url = bootpkg_text(with_fragment(words.items[0]));
    if (source->image->kind != IMAGE_FAR)
        span_skip(&url, TEXT(BOOT_SCHEME ":///"));
    const char *path = words.count == 1 ? fragment_resource(url) : NULL;
    if (!path)
        die("%s: name a file of a %s by one PATH or '#PATH'", source->image->path,
            source->flat_kind);
    return path;
}

static const char *kind_of(const struct source *source, const struct selection *selection)
{
    if (source->flat_kind)
        return source->flat_kind;
    return selection->package.is_packaged ? "package" : "BOOTFS";
}

static bool is_at_or_below(struct bootpkg_span path, const char *top)
{
    if (!span_skip(&path, bootpkg_text(top)))
        return false;
    return !path.size || path.data[0] == '/';
}

static stored_files files_named(const struct source *source, const struct selection *selection)
{
    stored_files named = {0};
    text_list paths = {0};
    FOR_EACH (file, selection->files) {
        if (is_at_or_below(file->path, selection->resource))
            APPEND(named, *file);
        APPEND(paths, text_of(file->path));
    }
    if (!named.count)
        die("%s: %s: no such file in this %s%s", source->image->path, selection->resource,
            kind_of(source, selection), suggest(selection->resource, paths));
    return named;
}

static struct selection select_files(const struct source *source, text_list urls)
{
    struct image *image = source->image;
    struct selection selection = {.files = source->flat_files};
    if (source->flat_kind) {
        selection.resource = urls.count ? flat_path(source, urls) : NULL;
    } else if (urls.count || image->kind == IMAGE_ARCHIVE) {
        struct destination to = follow_or_die(image, urls, AS_PACKAGE);
        selection.package = to.component.package;
        selection.resource = to.url.fragment.size ? resource_of(&to.url) : NULL;
    } else {
        selection.package = boot_package(image_store(image));
    }
    if (!source->flat_kind)
        selection.files = all_files(image->store, &selection.package);
    selection.named = selection.resource ? files_named(source, &selection) : selection.files;
    return selection;
}

/* Null data if the resource is a directory, or there is none. */
static struct bootpkg_span named_file(const struct selection *selection)
{
    FOR_EACH (file, selection->named) {
        if (selection->resource && span_equal(file->path, bootpkg_text(selection->resource)))
            return file->bytes;
    }
    return NO_SPAN;
}

static int run_ls(const struct arguments *arguments)
{
    struct source source = open_source(arguments);
    if (source.flat_kind && arguments->operands.count > 1)
        die("%s: this %s is not a package archive, so it takes no URL", source.image->path,
            source.flat_kind);
    struct selection selection = select_files(&source, later_operands(arguments));
    stored_files files = selection.files;
    if (selection.resource)
        warn("ls lists the whole package, not only the resource '%s'", selection.resource);
    const struct bootpkg_hash *roots = flag_value(arguments, "long") ? stated_roots(files) : NULL;
    FOR_EACH (file, files) {
        if (roots)
            print_line("%10s  %s  %.*s",
                       file->is_missing ? "missing" : text_from("%zu", file->size), HASH(roots++),
                       SPAN(file->path));
        else
            print_line("%.*s", SPAN(file->path));
    }
    return 0;
}

/* Verify the selected files, and fill in their bytes. */
static void read_named(struct image *image, const struct selection *selection)
{
    bool is_all_of_bootfs = !selection->package.is_packaged && !selection->resource;
    if (is_all_of_bootfs && image->options.verify == BOOTPKG_VERIFY_OPEN)
        damaged_blobs(image->store); /* on all cores; the reads below report any */
    FOR_EACH (file, selection->named) {
        struct bootpkg_error error;
        file->bytes = read_below(&selection->package.root, file->path, &error);
        if (!file->bytes.data)
            die("%s: %s", image->path, error.message);
    }
}

/* By its usual suffix, or under any other name, by resolving. */
static bool names_component(const struct source *source, const struct selection *selection,
                            text_list urls)
{
    if (source->flat_kind || !selection->resource ||
        !span_equal(selection->named.items[0].path, bootpkg_text(selection->resource)))
        return false;
    if (ends_with(selection->resource, ".cm") || ends_with(selection->resource, ".cmx"))
        return true;
    return follow_urls(source->image, urls, AS_COMPONENT, &(struct destination){0}) == BOOTPKG_OK;
}

static int run_extract(const struct arguments *arguments)
{
    const char *folder = required_flag(arguments, "output");
    struct source source = open_source(arguments);
    text_list urls = later_operands(arguments);
    struct selection selection = select_files(&source, urls);
    if (!is_standard_stream(folder) && names_component(&source, &selection, urls)) {
        selection.resource = NULL;
        selection.named = selection.files;
    }
    if (!source.flat_kind)
        read_named(source.image, &selection);
    if (is_standard_stream(folder) && named_file(&selection).data) {
        stage_bytes(folder, named_file(&selection));
        return 0;
    }
    stage_folder(folder);
    /* A package is extracted to be edited, so its equal files are copies, within reason. */
    size_t copy_budget = selection.package.is_packaged ? MOST_BYTES_COPIED : 0;
    FOR_EACH (file, selection.named) {
        copy_budget -= min_size(copy_budget, file->bytes.size);
        unsigned how = copy_budget == 0 ? STAGE_AS_LINK : 0;
        if (span_starts_with(file->bytes, ELF_MAGIC))
            how |= STAGE_EXECUTABLE;
        stage_below(folder, text_of(file->path), file->bytes, how);
        show_progress("extracting", (size_t)(file + 1 - selection.named.items),
                      selection.named.count);
    }
    commit_outputs();
    return 0;
}

static struct bootpkg_span find_in_list(const struct source *source, text_list words)
{
    struct selection selection = select_files(source, words);
    struct bootpkg_span bytes = named_file(&selection);
    if (!bytes.data)
        die("%s: %s: it is a directory, not a file", source->image->path, selection.resource);
    return bytes;
}

static struct bootpkg_span find_in_package(struct image *image, text_list urls)
{
    struct destination to = follow_or_die(image, urls, AS_FILE);
    struct bootpkg_span bytes;
    struct bootpkg_error error;
    if (bootpkg_read(&to.file, &bytes, &error) != BOOTPKG_OK)
        die("%s: %s: %s", image->path, urls.items[urls.count - 1], error.message);
    return bytes;
}

static int run_cat(const struct arguments *arguments)
{
    struct source source = open_source(arguments);
    text_list urls = later_operands(arguments);
    if (source.image->kind == IMAGE_ARCHIVE)
        urls.items[urls.count - 1] = with_fragment(urls.items[urls.count - 1]);
    struct bootpkg_span bytes =
        source.flat_kind ? find_in_list(&source, urls) : find_in_package(source.image, urls);
    fwrite(bytes.data, 1, bytes.size, stdout);
    return 0;
}

#define ALSO_ARCHIVES "IMAGE may also be a meta.far, another FAR, or a package archive.\n"
#define FACTORY_FLAG                                                                         \
    {                                                                                        \
        "factory", NULL, .help = "read the factory BOOTFS; the default if there is no other" \
    }

static const struct flag ls_flags[] = {
    {"long", NULL, .help = "also print each size and Merkle root", .letter = 'l'},
    FACTORY_FLAG,
    POLICY_FLAGS,
    {0}};
static const struct flag cat_flags[] = {FACTORY_FLAG, POLICY_FLAGS, {0}};
static const struct flag extract_flags[] = {
    OUTPUT_FLAG("DIR", "where to write the files"), FACTORY_FLAG, POLICY_FLAGS, {0}};

const struct command ls_command = {
    .name = "ls",
    .usage = "IMAGE [URL...] [--long]",
    .summary = "List the files of the last URL's package, or else of BOOTFS",
    .details = ALSO_ARCHIVES,
    .example = "boot.zbi fuchsia-boot:///uart",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .flags = ls_flags,
    .run = run_ls,
};

const struct command cat_command = {
    .name = "cat",
    .usage = "IMAGE URL...",
    .summary = "Print the file that the last URL's resource names",
    .details = ALSO_ARCHIVES "Then a path will do for a URL.\n",
    .example = "boot.zbi 'fuchsia-boot:///uart#meta/contents'",
    .least_operands = 2,
    .most_operands = SIZE_MAX,
    .flags = cat_flags,
    .run = run_cat,
};

const struct command extract_command = {
    .name = "extract",
    .usage = "IMAGE [URL...] -o DIR",
    .summary = "Write out the files that 'ls' lists, or those that a URL's resource names",
    .details = ALSO_ARCHIVES
    "A component's URL means its whole package. Any other resource is one file or directory, and\n"
    "keeps its path below DIR.\n"
    "Hard links in BOOTFS stay hard links. No symbolic link below DIR is followed.\n",
    .example = "boot.zbi fuchsia-boot:///uart -o uart/",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .flags = extract_flags,
    .run = run_extract,
};
