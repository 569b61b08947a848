/* ls, cat and extract: three views of one selection of files. */
#include "linker/elf.h"
#include "tool/commands/command.h"
#include "tool/image/urls.h"
#include "tool/support/output.h"
#include <stdio.h>

struct selection {
    struct image *image;
    struct bootpkg_package package; /* unused for a plain FAR */
    stored_files files;
};

static struct selection select_files(const struct arguments *arguments)
{
    struct selection selection = {.image = image_operand(arguments, 0)};
    text_list urls = later_operands(arguments);
    if (selection.image->kind == IMAGE_FAR) {
        if (urls.count)
            die("%s: this FAR is not a package archive, so it takes no URL", selection.image->path);
        selection.files = far_files(&selection.image->far);
        return selection;
    }
    if (urls.count || selection.image->kind == IMAGE_ARCHIVE)
        selection.package = follow_or_die(selection.image, urls, AS_PACKAGE).component.package;
    else
        selection.package = boot_package(image_store(selection.image));
    selection.files = all_files(selection.image->store, &selection.package);
    return selection;
}

static int run_ls(const struct arguments *arguments)
{
    stored_files files = select_files(arguments).files;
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

static int run_extract(const struct arguments *arguments)
{
    const char *folder = required_flag(arguments, "output");
    struct selection selection = select_files(arguments);
    struct image *image = selection.image;
    if (image->kind != IMAGE_FAR && !selection.package.is_packaged &&
        image->options.verify == BOOTPKG_VERIFY_OPEN)
        damaged_blobs(image->store); /* on all cores; the reads below report any */
    FOR_EACH (file, selection.files) {
        struct bootpkg_error error;
        if (image->kind != IMAGE_FAR)
            file->bytes = read_below(&selection.package.root, file->path, &error);
        if (!file->bytes.data)
            die("%s: %s", image->path, error.message);
    }
    stage_folder(folder);
    /* A package is extracted to be edited, so its equal files are copies, within reason. */
    size_t copy_budget = selection.package.is_packaged ? 256 << 20 : 0;
    FOR_EACH (file, selection.files) {
        copy_budget -= min_size(copy_budget, file->bytes.size);
        stage_below(folder, text_of(file->path), file->bytes,
                    (span_starts_with(file->bytes, ELF_MAGIC) ? STAGE_EXECUTABLE : 0) |
                        (copy_budget == 0 ? STAGE_AS_LINK : 0));
        show_progress("extracting", (size_t)(file + 1 - selection.files.items),
                      selection.files.count);
    }
    commit_outputs();
    return 0;
}

/* A FAR or an archive is one package, so a bare path will do for "#PATH". */
static text_list cat_urls(const struct image *image, text_list urls)
{
    const char **last = &urls.items[urls.count - 1];
    if ((image->kind == IMAGE_FAR || image->kind == IMAGE_ARCHIVE) && !strchr(*last, '#'))
        *last = text_from("#%s", as_fragment(bootpkg_text(*last)));
    return urls;
}

static struct bootpkg_span find_in_far(const struct image *image, text_list urls)
{
    const char *path = urls.count == 1 ? fragment_resource(bootpkg_text(urls.items[0])) : NULL;
    if (!path)
        die("%s: name a file of a FAR by one PATH or '#PATH'", image->path);
    struct bootpkg_span bytes = bootpkg_far_find(&image->far, bootpkg_text(path));
    if (!bytes.data)
        die("%s: %s: no such file in this FAR", image->path, path);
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
    struct image *image = image_operand(arguments, 0);
    text_list urls = cat_urls(image, later_operands(arguments));
    struct bootpkg_span bytes =
        image->kind == IMAGE_FAR ? find_in_far(image, urls) : find_in_package(image, urls);
    fwrite(bytes.data, 1, bytes.size, stdout);
    return 0;
}

#define ALSO_ARCHIVES "IMAGE may also be a meta.far, another FAR, or a package archive.\n"

static const struct flag ls_flags[] = {
    {"long", NULL, "also print each size and Merkle root", false, 'l'}, POLICY_FLAGS, {0}};
static const struct flag cat_flags[] = {POLICY_FLAGS, {0}};
static const struct flag extract_flags[] = {
    OUTPUT_FLAG("DIR", "where to write the files"), POLICY_FLAGS, {0}};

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
    .summary = "Write out the files that 'ls' lists",
    .details = ALSO_ARCHIVES
    "Hard links in BOOTFS stay hard links. No symbolic link below DIR is followed.\n",
    .example = "boot.zbi fuchsia-boot:///uart -o uart/",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .flags = extract_flags,
    .run = run_extract,
};
