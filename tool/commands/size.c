#include "tool/commands/command.h"
#include "tool/commands/size_charts.h"
#include "tool/formats/json_writer.h"
#include "tool/image/given_package.h"
#include "tool/image/sizes.h"
#include "tool/support/input.h"
#include "tool/support/output.h"
#include <unistd.h>

/* A blobs.json, or a package with its subpackages. */
static void read_blobfs_list(const char *path, struct map *roots)
{
    struct json_value json = {0};
    if (!is_folder_or_archive(path))
        json = json_parse(read_input(path, NULL).bytes, path);
    if (json_is_array(json)) {
        json_list blobs = json_elements(json);
        FOR_EACH (blob, blobs) {
            struct bootpkg_hash root = json_as_hash(json_member(*blob, "merkle"));
            set_add(roots, bootpkg_text(HASH(&root)));
        }
        return;
    }
    struct map seen = {0};
    given_packages packages = with_subpackages(read_package(path, NULL), &seen);
    FOR_EACH (package, packages) {
        FOR_EACH (blob, package->manifest.blobs)
            set_add(roots, bootpkg_text(HASH(&blob->root)));
    }
}

static void print_json(const struct sizes *sizes)
{
    struct json_writer json = {.stream = stdout};
    json_begin(&json, NULL, '{');
    json_begin(&json, "packages", '[');
    FOR_EACH (row, sizes->rows) {
        json_begin(&json, NULL, '{');
        json_text(&json, "name", row->package->name);
        json_text(&json, "hash", HASH(&row->package->hash));
        json_text(&json, "parent", row->package->parent ? row->package->parent->name : NULL);
        json_number(&json, "own_bytes", row->own);
        json_number(&json, "shared_bytes", row->shared);
        if (sizes->has_blobfs_list)
            json_number(&json, "blobfs_bytes", row->in_blobfs);
        json_end(&json, '}');
    }
    json_end(&json, ']');
    json_number(&json, "package_bytes", sizes->stored);
    json_number(&json, "saved_bytes", sizes->saved);
    json_number(&json, "other_bytes", sizes->other);
    json_number(&json, "bootfs_bytes", sizes->bootfs);
    json_number(&json, "compressed_bytes", sizes->compressed);
    if (sizes->has_blobfs_list) {
        json_number(&json, "blobfs_bytes", sizes->in_blobfs);
        json_begin(&json, "blobfs_blobs", '[');
        FOR_EACH (use, sizes->blobs) {
            if (!(*use)->is_in_blobfs)
                continue;
            json_begin(&json, NULL, '{');
            json_text(&json, "merkle", (*use)->root);
            json_number(&json, "size", (*use)->size);
            json_end(&json, '}');
        }
        json_end(&json, ']');
    }
    json_end(&json, '}');
}

static void print_text(const struct sizes *sizes)
{
    print_line("%12s  %12s  %s", "OWN", "SHARED", "PACKAGE");
    FOR_EACH (row, sizes->rows)
        print_line("%12zu  %12zu  %s", row->own, row->shared, row_name(row));
    print_line("%s", "");
    print_line("%12zu  bytes in packages, each blob counted once", sizes->stored);
    print_line("%12zu  bytes saved by sharing blobs", sizes->saved);
    print_line("%12zu  bytes in other files", sizes->other);
    print_line("%12zu  bytes of BOOTFS, with padding; %zu as stored", sizes->bootfs,
               sizes->compressed);
    if (sizes->has_blobfs_list)
        print_line("%12zu  bytes in blobs that blobfs also holds", sizes->in_blobfs);
    FOR_EACH (use, sizes->blobs) {
        if ((*use)->is_in_blobfs)
            print_line("%12zu    %s  %s", (*use)->size, (*use)->root, (*use)->first_use);
    }
}

static int run(const struct arguments *arguments)
{
    text_list against = flag_values(arguments, "against"), more = later_operands(arguments);
    struct sizes sizes = {.has_blobfs_list = against.count};
    if (more.count && !against.count)
        die_of_usage("size takes one IMAGE");
    const char *svg = flag_value(arguments, "svg") ? required_flag(arguments, "svg") : NULL;
    bool as_json = flag_value(arguments, "json"), is_svg_alone = svg && is_standard_stream(svg);
    if (as_json && is_svg_alone)
        die_of_usage("--json and --svg cannot both have standard output");
    warn_if_given(arguments, "urls", "size follows no URL");
    FOR_EACH (path, more)
        APPEND(against, *path);
    FOR_EACH (path, against)
        read_blobfs_list(*path, &sizes.blobfs);
    struct image *image = require_boot_image(image_operand(arguments, 0));
    count_sizes(&sizes, image);
    if (svg) {
        text_list inputs = dependencies();
        FOR_EACH (input, inputs)
            protect_file(*input, "it is an input");
        stage_bytes(svg, format_size_map(&sizes, image->path));
        commit_outputs();
    }
    if (is_svg_alone)
        return 0;
    if (as_json)
        print_json(&sizes);
    else if (isatty(STDOUT_FILENO))
        print_size_bars(&sizes);
    else
        print_text(&sizes);
    return 0;
}

static const struct flag flags[] = {
    {"against", "FILE...", .help = "blobs.json files or packages that say what blobfs holds",
     .traits = READS | REPEATS},
    {"svg", "FILE", .help = "also draw a treemap of the packages and their blobs",
     .traits = WRITES},
    JSON_FLAG,
    POLICY_FLAGS,
    {0},
};

const struct command size_command = {
    .name = "size",
    .usage = "IMAGE [--against FILE...] [--svg FILE] [--json]",
    .summary = "Show the bytes that each package owns and shares",
    .details = "A blob is shared if several packages use it. A subpackage has a row of its own.\n"
               "A terminal gets bars, largest first; a pipe gets exact numbers.\n",
    .example = "boot.zbi --against blobs.json",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .flags = flags,
    .run = run,
};
