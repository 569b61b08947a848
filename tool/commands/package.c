#include "tool/check/findings.h"
#include "tool/commands/command.h"
#include "tool/edit/unpack.h"
#include "tool/formats/abi_revision.h"
#include "tool/formats/file_list.h"
#include "tool/formats/meta_far.h"
#include "tool/image/given_package.h"
#include "tool/support/input.h"
#include "tool/support/output.h"
#include "url/name.h"
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct child {
    const char *name;
    struct given_package package;
    struct catalog archived; /* the packages of its archive */
};

typedef LIST(struct child) child_list;

/* The files that the command writes. */
struct outputs {
    const char *folder, *meta_far, *manifest;
    struct unpacked subpackages;
};

static const char *working_folder(void)
{
    static const char *folder;
    if (!folder)
        folder = getcwd(NULL, 0);
    if (!folder)
        die("cannot find the working folder: %s", strerror(errno));
    return folder;
}

/* The manifest holds absolute paths, so that it works from any folder. */
static const char *absolute(const char *path)
{
    if (path[0] != '/')
        path = text_from("%s/%s", working_folder(), path);
    if (!bootpkg_utf8_valid(bootpkg_text(path)))
        die("%s: a path in a package manifest must be UTF-8", path);
    return path;
}

static struct child read_child(const char *argument)
{
    struct bootpkg_span path = bootpkg_text(argument), name = span_split(&path, '=');
    bool is_named = strchr(argument, '=') && access(argument, F_OK) != 0;
    const char *broken = is_named ? bootpkg_check_name(name) : NULL;
    if (broken)
        die("--subpackage %s: %s", argument, broken);
    struct child child = {.package = read_package(is_named ? text_of(path) : argument, NULL)};
    child.name = is_named ? text_of(name) : child.package.manifest.name;

    struct findings findings = {0};
    if (child.package.archive)
        child.archived = verify_image(child.package.archive, &findings);
    if (findings.errors)
        die("%s: %s", child.package.manifest.path, describe_finding(&findings.list.items[0]));
    return child;
}

static bool can_be_read_again(const char *path)
{
    struct stat status;
    if (is_standard_stream(path) || same_text(path, "/dev/stdin"))
        return false;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

/* The path of its manifest. Upstream follows nothing else, so one is written if need be. */
static const char *stage_child(struct unpacked *subpackages, const struct child *child)
{
    struct package_manifest manifest = child->package.manifest;
    if (child->package.archive) {
        stage_unpacked(subpackages, &child->archived);
        return unpacked_manifest_path(subpackages, &manifest.hash);
    }
    if (can_be_read_again(manifest.path))
        return absolute(manifest.path);
    if (manifest.has_delivery_blobs)
        die("%s: a manifest of delivery blobs must be given as a file", manifest.path);
    FOR_EACH (blob, manifest.blobs)
        blob->source = absolute(blob->source);
    FOR_EACH (subpackage, manifest.subpackages)
        subpackage->manifest_path = absolute(subpackage->manifest_path);
    return stage_manifest(subpackages, &manifest);
}

static struct outputs *outputs_in(const char *folder)
{
    if (is_standard_stream(folder))
        die_of_usage("standard output cannot take a folder; for one named '-', write './-'");
    return NEW(struct outputs, .folder = folder, .meta_far = text_from("%s/meta.far", folder),
               .manifest = text_from("%s/" PACKAGE_MANIFEST_NAME, folder),
               .subpackages.folder = absolute(text_from("%s/subpackages", folder)));
}

/* The source may hold what an earlier run wrote to `outputs`, which may be null. */
static package_files read_files(const char *source, const struct outputs *outputs)
{
    text_list written = {0};
    if (outputs) {
        APPEND(written, outputs->meta_far);
        APPEND(written, outputs->manifest);
    }
    file_list listed = read_file_list(source, SKIP_STRAY_LINES, written);
    package_files files = {0};
    size_t done = 0;
    FOR_EACH (file, listed) {
        show_progress("reading", ++done, listed.count);
        if (outputs && !file->named_in && is_unpacked_file(&outputs->subpackages, file->source))
            continue;
        APPEND(files,
               (struct package_file){.path = file->destination,
                                     .bytes = read_contents(file->source, file->named_in).bytes,
                                     .source = file->source});
    }
    return files;
}

static void write_package(struct outputs *outputs, struct package_manifest manifest,
                          struct built_package built, child_list children)
{
    APPEND(manifest.blobs, (struct manifest_blob){META_FAR_BLOB_PATH, absolute(outputs->meta_far),
                                                  manifest.hash, built.meta_far.size});
    FOR_EACH (blob, built.blobs)
        APPEND(manifest.blobs, (struct manifest_blob){blob->path, absolute(blob->source),
                                                      blob->root, blob->bytes.size});
    stage_folder(outputs->folder);
    for (size_t i = 0; i < children.count; i++)
        manifest.subpackages.items[i].manifest_path =
            stage_child(&outputs->subpackages, &children.items[i]);
    stage_bytes(outputs->meta_far, built.meta_far);
    stage_bytes(outputs->manifest, format_package_manifest(&manifest));
    commit_outputs();
}

static int compare_children(const void *a, const void *b)
{
    return strcmp(((const struct child *)a)->name, ((const struct child *)b)->name);
}

/* In order of name, as the manifest will have them. */
static child_list read_children(const struct arguments *arguments)
{
    text_list given = flag_values(arguments, "subpackage");
    child_list children = {0};
    FOR_EACH (argument, given)
        APPEND(children, read_child(*argument));
    SORT(children, compare_children);
    return children;
}

static int run(const struct arguments *arguments)
{
    bool is_hash_only = flag_value(arguments, "hash-only");
    const char *folder = flag_value(arguments, "output");
    bool lacks_folder = folder ? !folder[0] : !is_hash_only;
    if (lacks_folder)
        die_of_usage("-o is required, unless --hash-only is given");
    struct outputs *outputs = folder ? outputs_in(folder) : NULL;
    struct package_manifest manifest = {
        .abi_revision = parse_abi_revision(flag_value(arguments, "api-level"),
                                           flag_value(arguments, "abi-revision")),
        .name = name_flag(arguments, "name"),
    };
    child_list children = read_children(arguments);
    FOR_EACH (child, children)
        APPEND(manifest.subpackages,
               (struct manifest_subpackage){child->name, child->package.manifest.path,
                                            child->package.manifest.hash});

    struct built_package built =
        build_package(&manifest, read_files(arguments->operands.items[0], outputs));
    if (is_hash_only) {
        print_line("%s", HASH(&manifest.hash));
        return 0;
    }
    write_package(outputs, manifest, built, children);
    print_line("%s  %s", HASH(&manifest.hash), outputs->meta_far);
    return 0;
}

static const struct flag flags[] = {
    {"name", "NAME", .help = "the package's name"},
    OUTPUT_FLAG("DIR", "where to write meta.far and package_manifest.json"),
    ABI_FLAGS,
    {"subpackage", "[NAME=]MANIFEST", .help = "add a subpackage: its manifest, folder or archive",
     .traits = READS | REPEATS},
    {"hash-only", NULL, .help = "print the hash alone and write nothing; -o is then optional"},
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
