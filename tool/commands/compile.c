#include "tool/cml/cml.h"
#include "tool/commands/command.h"
#include "tool/support/input.h"
#include "tool/support/output.h"
#include "url/name.h"
#include <sys/stat.h>

struct files {
    const char *cml, *cm, *values, *cvf; /* the last two may be null */
};

static struct json_value read_json5(const char *path)
{
    return json_parse_strictly(read_input(path, NULL).bytes,
                               is_standard_stream(path) ? "standard input" : path);
}

/* NAME, if the path ends in NAME and `extension`; else null. */
static const char *stem(const char *path, const char *extension)
{
    if (!path || !ends_with(path, extension))
        return NULL;
    return text_of(span_of(basename(path), strlen(basename(path)) - strlen(extension)));
}

/* Fuchsia's build keeps a component's values in meta/NAME.cvf. */
static const char *values_path_in_package(const struct files *files)
{
    const char *name = stem(files->cvf, ".cvf");
    if (!name)
        name = stem(files->cm, ".cm");
    if (!name)
        name = stem(files->cml, ".cml");
    if (!name)
        die_of_usage("a manifest with a config must name its meta/NAME.cvf, so call one of the "
                     "files NAME.cvf, NAME.cm or NAME.cml");
    const char *path = text_from("meta/%s.cvf", name),
               *broken = bootpkg_check_resource(bootpkg_text(path));
    if (broken)
        die("the config values cannot be at %s in a package: %s", path, broken);
    return path;
}

/* Whether writing one would replace the other, which need not exist yet. */
static bool clash(const char *a, const char *b)
{
    if (!a || !b)
        return false;
    if (is_standard_stream(a) || is_standard_stream(b))
        return false;
    if (is_same_file(a, b))
        return true;
    return same_text(basename(a), basename(b)) && is_same_file(beside(a, "."), beside(b, "."));
}

static bool is_stream(const char *path)
{
    struct stat status;
    if (is_standard_stream(path))
        return true;
    if (stat(path, &status) != 0)
        return false;
    return !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode);
}

static void prepare_output(const struct files *files, const char *output)
{
    if (!output || is_stream(output))
        return;
    stage_folder(beside(output, "."));
    if (clash(output, files->cml) || clash(output, files->values) || clash(files->cm, files->cvf))
        die_of_usage("each output needs a file of its own, and %s is named twice", output);
}

/* What goes to a stream cannot be taken back, so it goes last. */
static void write_outputs(const struct files *files, struct bootpkg_span cm,
                          struct bootpkg_span cvf)
{
    bool values_go_first = files->cvf && is_stream(files->cm);
    prepare_output(files, files->cm);
    prepare_output(files, files->cvf);
    if (values_go_first)
        stage_bytes(files->cvf, cvf);
    stage_bytes(files->cm, cm);
    if (files->cvf && !values_go_first)
        stage_bytes(files->cvf, cvf);
    commit_outputs();
}

static int run(const struct arguments *arguments)
{
    struct files files = {.cml = arguments->operands.items[0],
                          .cm = required_flag(arguments, "output"),
                          .values = flag_value(arguments, "values"),
                          .cvf = flag_value(arguments, "values-output")};
    if (!files.values != !files.cvf)
        die_of_usage("--values and --values-output go together");

    struct json_value manifest = read_json5(files.cml), config = json_member(manifest, "config");
    struct bootpkg_span cm = cml_compile(manifest, is_standard_stream(files.cml) ? NULL : files.cml,
                                         config.node ? values_path_in_package(&files) : NULL);
    if (files.values && !config.node)
        die("%s has no 'config' for the values in %s", manifest.file, files.values);
    write_outputs(&files, cm,
                  files.values ? cml_compile_values(config, read_json5(files.values)) : NO_SPAN);
    return 0;
}

static const struct flag flags[] = {
    OUTPUT_FLAG("CM", "where to write the compiled manifest"),
    {"values", "JSON5", .help = "a value for each field of the manifest's config", .traits = READS},
    {"values-output", "CVF", .help = "where to write those values, compiled", .traits = WRITES},
    {0},
};

const struct command compile_command = {
    .name = "compile",
    .usage = "CML -o CM [--values JSON5 --values-output CVF]",
    .summary = "Compile a simple manifest, and its config values",
    .details =
        "It takes program, children, config, and use of protocols, and writes what Fuchsia's "
        "cmc and\nconfigc would. The rest of CML is refused. Put CVF in the package's meta/, "
        "under the same name.\n",
    .example =
        "uart.cml -o uart/meta/uart.cm --values uart.json5 --values-output uart/meta/uart.cvf",
    .least_operands = 1,
    .most_operands = 1,
    .flags = flags,
    .run = run,
};
