#include "tool/commands/command.h"
#include "tool/edit/assembly_config.h"
#include "tool/edit/removal.h"
#include "tool/formats/depfile.h"
#include "tool/support/output.h"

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

static void warn_of_idle_flags(const struct arguments *arguments, const struct draft *draft)
{
    bool has_bootfs =
        draft->files.count || draft->packages.count || draft->index_forms || !draft->images.count;
    FOR_EACH (image, draft->images)
        has_bootfs |= bootfs_item(*image) != NULL;
    warn_if_given(arguments, "urls", "assemble follows no URL");
    warn_if_verifying_less(arguments);
    if (!draft->images.count)
        warn_if_given(arguments, "ignore-crc", "no input is a ZBI");
    if (!has_bootfs)
        warn_if_given(arguments, "compress",
                      "there is no BOOTFS, and other items stay as they are");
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
    if (config) {
        struct compression configured = draft_config(&draft, config, options);
        if (!flag_value(arguments, "compress"))
            compression = configured;
    }
    remove_from_draft(&draft, flag_values(arguments, "remove"),
                      flag_values(arguments, "remove-package"));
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
    if (config && !draft.images.count && !draft.items.count && !draft.files.count &&
        !draft.cmdline.count)
        die("%s: the config lists nothing to assemble", config);

    warn_of_idle_flags(arguments, &draft);
    work_on(output);
    stage_output(output, finish_draft(&draft, compression));
    if (depfile)
        stage_depfile(depfile, output);
    commit_outputs();
    return 0;
}

static const struct flag flags[] = {
    OUTPUT_FLAG("OUT", "the ZBI to write; it may be one of the inputs"),
    {"package", "MANIFEST|ARCHIVE", "add a package, or its folder, with subpackages",
     READS | REPEATS, 0},
    {"files", "DIR|MANIFEST", "add plain files", READS | REPEATS, 0},
    {"config", "JSON", "add what an image assembly config lists", READS, 0},
    {"remove", "GLOB", "drop BOOTFS files of the input ZBIs and the config", REPEATS, 0},
    {"remove-package", "NAME", "drop a package of theirs, and blobs only it needed", REPEATS, 0},
    {"cmdline", "TEXT", "add to the kernel command line", REPEATS, 0},
    {"compress", "HOW", "none, zstd[.N|.max|.overclock] or lz4f[.N|.max]; default zstd", 0, 0},
    {"index", "FORM", "lines, pkg_map or both; default: as the inputs, or lines", 0, 0},
    {"replace", NULL, "of two things under one name, take the later", 0, 0},
    {"ignore-crc", NULL, "take an input ZBI whose CRC is wrong", 0, 0},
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
        "first,\nthen the config, then the removals, then --package and --files in the order "
        "given.\n",
    .example = "-o boot.zbi --package out/uart/package_manifest.json kernel.zbi",
    .most_operands = SIZE_MAX,
    .flags = flags,
    .run = run,
};
