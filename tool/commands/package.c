#include "tool/commands/command.h"
#include "tool/formats/abi_revision.h"
#include "tool/formats/file_list.h"
#include "tool/formats/meta_far.h"
#include "tool/support/input.h"
#include "tool/support/output.h"
#include "url/name.h"
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

/* The manifest holds absolute paths, so that it works from any folder. */
static const char *absolute(const char *path)
{
    static const char *working_folder;
    if (path[0] != '/' && !working_folder && !(working_folder = getcwd(NULL, 0)))
        die("cannot find the working folder: %s", strerror(errno));
    path = path[0] == '/' ? path : text_from("%s/%s", working_folder, path);
    if (!bootpkg_utf8_valid(bootpkg_text(path)))
        die("%s: a path in a package manifest must be UTF-8", path);
    return path;
}

static struct manifest_subpackage parse_subpackage(const char *argument)
{
    struct bootpkg_span path = bootpkg_text(argument), name = span_split(&path, '=');
    bool is_named = strchr(argument, '=') && access(argument, F_OK) != 0;
    const char *broken = is_named ? bootpkg_check_name(name) : NULL;
    if (broken)
        die("--subpackage %s: %s", argument, broken);
    if (is_standard_stream(is_named ? text_of(path) : argument))
        die_of_usage("--subpackage cannot be standard input: the new manifest records its path");
    struct package_manifest child =
        read_package_manifest(is_named ? text_of(path) : argument, NULL);
    return (struct manifest_subpackage){is_named ? text_of(name) : child.name, absolute(child.path),
                                        child.hash};
}

static int run(const struct arguments *arguments)
{
    const char *folder = required_flag(arguments, "output");
    struct package_manifest manifest = {
        .abi_revision = parse_abi_revision(flag_value(arguments, "api-level"),
                                           flag_value(arguments, "abi-revision")),
        .name = name_flag(arguments, "name"),
    };
    text_list subpackages = flag_values(arguments, "subpackage");
    FOR_EACH (argument, subpackages)
        APPEND(manifest.subpackages, parse_subpackage(*argument));

    const char *meta_far_path = text_from("%s/meta.far", folder),
               *manifest_path = text_from("%s/package_manifest.json", folder);
    file_list listed =
        read_file_list(arguments->operands.items[0], SKIP_STRAY_LINES,
                       (text_list){(const char *[]){meta_far_path, manifest_path}, 2});
    package_files files = {0};
    FOR_EACH (file, listed) {

        APPEND(files,
               (struct package_file){.path = file->destination,
                                     .bytes = read_contents(file->source, file->named_in).bytes,
                                     .source = file->source});
    }
    struct built_package built = build_package(&manifest, files);

    APPEND(manifest.blobs, (struct manifest_blob){META_FAR_BLOB_PATH, absolute(meta_far_path),
                                                  manifest.hash, built.meta_far.size});
    FOR_EACH (blob, built.blobs)
        APPEND(manifest.blobs, (struct manifest_blob){blob->path, absolute(blob->source),
                                                      blob->root, blob->bytes.size});
    stage_folder(folder);
    stage_bytes(meta_far_path, built.meta_far);
    stage_bytes(manifest_path, format_package_manifest(&manifest));
    commit_outputs();
    print_line("%s  %s", HASH(&manifest.hash), meta_far_path);
    return 0;
}

static const struct flag flags[] = {
    {"name", "NAME", "the package's name", false, 0},
    OUTPUT_FLAG("DIR", "where to write meta.far and package_manifest.json"),
    ABI_FLAGS,
    {"subpackage", "[NAME=]MANIFEST", "add a subpackage, from its package manifest", true, 0},
    {0},
};

const struct command package_command = {
    .name = "package",
    .usage = "SOURCE --name NAME -o DIR [OPTION]...",
    .summary = "Build a package, and print its hash",
    .details = "SOURCE is a directory, or a manifest of DESTINATION=SOURCE lines. Files under "
               "meta/ go into\nthe meta.far, and the rest stay where they are, as blobs.\n",
    .example = "uart/ --name uart --api-level 33 -o out/uart",
    .least_operands = 1,
    .most_operands = 1,
    .flags = flags,
    .run = run,
};
