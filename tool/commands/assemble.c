#include "tool/commands/command.h"
#include "tool/formats/depfile.h"
#include "tool/formats/json_reader.h"
#include "tool/image/draft.h"
#include "tool/support/output.h"
#include <unistd.h>

/* Upstream takes a path from the working folder. If nothing is there, try beside the config. */
static const char *config_path(struct json_value value)
{
    const char *path = json_as_text(value), *neighbour = beside(value.file, path);
    return access(path, F_OK) != 0 && access(neighbour, F_OK) == 0 ? neighbour : path;
}

static void list_unused_keys(struct json_value object, const char *const *used, text_list *unused)
{
    text_list keys = json_keys(object);
    FOR_EACH (key, keys) {
        const char *const *known = used;
        while (*known && !same_text(*known, *key))
            known++;
        if (!*known)
            APPEND(*unused, json_member(object, *key).place);
    }
}

static text_list texts_in(struct json_value array)
{
    json_list elements = json_elements(array);
    text_list texts = {0};
    FOR_EACH (element, elements)
        APPEND(texts, json_as_text(*element));
    return texts;
}

/* An image assembly config. */
static void draft_config(struct draft *draft, const char *path, struct bootpkg_options options)
{
    struct json_value config = json_parse(read_input(path, NULL).bytes, path),
                      kernel = json_member(config, "kernel");
    text_list unused = {0};
    list_unused_keys(
        config, (const char *[]){"kernel", "bootfs_packages", "bootfs_files", "boot_args", NULL},
        &unused);
    list_unused_keys(kernel, (const char *[]){"path", "args", NULL}, &unused);
    if (unused.count)
        warn("%s: not acted on: %s", path, join(unused, ", "));

    if (json_member(kernel, "path").object) {
        const char *kernel_path = config_path(json_member(kernel, "path"));
        struct image *image =
            parse_image(kernel_path, read_input(kernel_path, path).bytes, options);
        draft_image(draft, image);
        if (!kernel_item(image))
            warn("%s: 'kernel.path' is %s, which holds no kernel", path, kernel_path);
    }
    draft->cmdline = texts_in(json_member(kernel, "args"));

    json_list packages = json_elements(json_member(config, "bootfs_packages")),
              files = json_elements(json_member(config, "bootfs_files"));
    FOR_EACH (package, packages)
        draft_package_file(draft, config_path(*package), path);
    file_list listed = {0};
    FOR_EACH (file, files)
        add_listed(&listed, (struct listed_file){json_as_text(json_member(*file, "destination")),
                                                 config_path(json_member(*file, "source")), path});
    draft_listed_files(draft, listed);

    text_list boot_args = texts_in(json_member(config, "boot_args"));
    if (boot_args.count)
        draft_file(draft, "config/additional_boot_args",
                   (struct input){.bytes = bootpkg_text(text_from("%s\n", join(boot_args, "\n")))},
                   text_from("boot_args in %s", path));
}

static void stage_depfile(const char *depfile, const char *output)
{
    text_list inputs = dependencies();
    bool is_taken = is_same_file(depfile, output);
    FOR_EACH (input, inputs)
        is_taken |= is_same_file(depfile, *input);
    if (is_taken)
        die("%s: the depfile cannot also be an input or the output", depfile);
    stage_bytes(depfile, format_depfile(output, inputs));
}

static int run(const struct arguments *arguments)
{
    static const char *const index_forms[] = {"lines", "pkg_map", "both", NULL};
    const char *output = required_flag(arguments, "output"),
               *config = flag_value(arguments, "config"),
               *depfile = flag_value(arguments, "depfile");
    struct compression compression = parse_compression(flag_value(arguments, "compress"));
    struct bootpkg_options options = policies(arguments);
    struct draft draft = {
        .replace = flag_value(arguments, "replace"),
        .ignore_crc = flag_value(arguments, "ignore-crc"),
        .index_forms = flag_value(arguments, "index")
                           ? 1 + (unsigned)flag_choice(arguments, "index", index_forms)
                           : 0,
    };
    if (depfile && is_standard_stream(output))
        die_of_usage("--depfile needs -o to name a file, as the target of its rule");
    if (!arguments->operands.count && !config && !flag_value(arguments, "package") &&
        !flag_value(arguments, "files"))
        die_of_usage("assemble needs an input: --package, --files, --config or a ZBI");

    FOR_EACH (path, arguments->operands)
        draft_image(&draft, read_image(*path, options));
    if (config)
        draft_config(&draft, config, options);
    FOR_EACH (flag, arguments->flags) {
        if (same_text(flag->name, "package"))
            draft_package_file(&draft, flag->value, NULL);
        else if (same_text(flag->name, "files"))
            draft_listed_files(&draft, read_file_list(flag->value, REFUSE_STRAY_LINES,
                                                      (text_list){(const char *[]){output, depfile},
                                                                  depfile ? 2 : 1}));
        else if (same_text(flag->name, "cmdline"))
            APPEND(draft.cmdline, flag->value);
    }
    if (config && !draft.images.count && !draft.files.count && !draft.cmdline.count)
        die("%s: the config lists nothing to assemble", config);

    stage_output(output, finish_draft(&draft, compression));
    if (depfile)
        stage_depfile(depfile, output);
    commit_outputs();
    return 0;
}

static const struct flag flags[] = {
    OUTPUT_FLAG("OUT", "the ZBI to write; it may be one of the inputs"),
    {"package", "MANIFEST|ARCHIVE", "add a package and its subpackages", READS | REPEATS, 0},
    {"files", "DIR|MANIFEST", "add plain files", READS | REPEATS, 0},
    {"config", "JSON", "add what an image assembly config lists", READS, 0},
    {"cmdline", "TEXT", "add to the kernel command line", true, 0},
    {"compress", "HOW", "none, zstd[.N|.max|.overclock] or lz4f[.N|.max]; default zstd", false, 0},
    {"index", "FORM", "lines, pkg_map or both; default: as the inputs, or lines", false, 0},
    {"replace", NULL, "of two things under one name, take the later", false, 0},
    {"ignore-crc", NULL, "take an input ZBI whose CRC is wrong", false, 0},
    {"depfile", "FILE", "write the files that were read, for GN and Ninja", WRITES, 0},
    POLICY_FLAGS,
    {0},
};

const struct command assemble_command = {
    .name = "assemble",
    .usage = "-o OUT [OPTION]... [INPUT.zbi]...",
    .summary = "Build a ZBI from packages, files and other ZBIs",
    .details =
        "Every blob is checked against its name, and equal bytes are stored once. Input ZBIs come "
        "first,\nthen the config, then --package and --files in the order given.\n",
    .example = "-o boot.zbi --package out/uart/package_manifest.json kernel.zbi",
    .most_operands = SIZE_MAX,
    .flags = flags,
    .run = run,
};
