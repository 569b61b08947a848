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

static bool will_have_bootfs(const struct draft *draft)
{
    return has_input_bootfs(draft) || !draft->images.count || draft->files.count ||
           draft->packages.count || draft->index_forms;
}

static void warn_of_idle_flags(const struct arguments *arguments, const struct draft *draft)
{
    warn_if_given(arguments, "urls", "assemble follows no URL");
    warn_if_verifying_less(arguments);
    if (!draft->images.count)
        warn_if_given(arguments, "ignore-crc", "no input is a ZBI");
    if (!will_have_bootfs(draft))
        warn_if_given(arguments, "compress",
                      "there is no BOOTFS, and other items stay as they are");
}

/* 0 if the choice is left to the inputs. */
static unsigned chosen_index_forms(const struct arguments *arguments)
{
    static const char *const names[] = {"lines", "pkg_map", "both", NULL};
    static const unsigned forms[] = {INDEX_LINES, INDEX_JSON, INDEX_LINES | INDEX_JSON};
    return flag_value(arguments, "index") ? forms[flag_choice(arguments, "index", names)] : 0;
}

static bool has_input(const struct arguments *arguments)
{
    return arguments->operands.count || flag_value(arguments, "config") ||
           flag_value(arguments, "package") || flag_value(arguments, "files");
}

static bool is_empty(const struct draft *draft)
{
    return !draft->images.count && !draft->items.count && !draft->files.count &&
           !draft->cmdline.count;
}

/* What --package, --files and --cmdline add, in the order given. */
static void draft_additions(struct draft *draft, const struct arguments *arguments)
{
    text_list outputs = flag_values(arguments, "output");
    if (flag_value(arguments, "depfile"))
        APPEND(outputs, flag_value(arguments, "depfile"));
    FOR_EACH (flag, arguments->flags) {
        if (same_text(flag->name, "package"))
            draft_package_file(draft, flag->value, NULL);
        else if (same_text(flag->name, "files"))
            draft_listed_files(draft, read_file_list(flag->value, REFUSE_STRAY_LINES, outputs));
        else if (same_text(flag->name, "cmdline"))
            APPEND(draft->cmdline, flag->value);
    }
}

static int run(const struct arguments *arguments)
{
    const char *output = required_flag(arguments, "output"),
               *config = flag_value(arguments, "config"),
               *depfile = flag_value(arguments, "depfile");
    struct compression compression = parse_compression(flag_value(arguments, "compress"));
    struct bootpkg_options options = policies(arguments);
    struct draft draft = {
        .replace = flag_value(arguments, "replace"),
        .ignore_crc = flag_value(arguments, "ignore-crc"),
        .index_forms = chosen_index_forms(arguments),
        .compression = flag_value(arguments, "compress") ? &compression : NULL,
    };
    if (depfile && is_standard_stream(output))
        die_of_usage("--depfile needs -o to name a file, as the target of its rule");
    if (!has_input(arguments))
        die_of_usage("assemble needs an input: --package, --files, --config or a ZBI");

    FOR_EACH (path, arguments->operands)
        draft_image(&draft, read_image(*path, options));
    if (config)
        draft_config(&draft, config, options);
    remove_from_draft(&draft, flag_values(arguments, "remove"),
                      flag_values(arguments, "remove-package"));
    draft_additions(&draft, arguments);
    if (config && is_empty(&draft))
        die("%s: the config lists nothing to assemble", config);

    warn_of_idle_flags(arguments, &draft);
    work_on(output);
    stage_draft(&draft, output);
    if (depfile)
        stage_depfile(depfile, output);
    commit_outputs();
    return 0;
}

static const struct flag flags[] = {
    OUTPUT_FLAG("OUT", "the ZBI to write; it may be one of the inputs"),
    {"package", "MANIFEST|ARCHIVE", .help = "add a package, or its folder, with subpackages",
     .traits = READS | REPEATS},
    {"files", "DIR|MANIFEST", .help = "add plain files", .traits = READS | REPEATS},
    {"config", "JSON", .help = "add what an image assembly config lists", .traits = READS},
    {"remove", "GLOB", .help = "drop BOOTFS files of the input ZBIs and the config",
     .traits = REPEATS},
    {"remove-package", "NAME", .help = "drop a package of theirs, and blobs only it needed",
     .traits = REPEATS},
    {"cmdline", "TEXT", .help = "add to the kernel command line", .traits = REPEATS},
    {"compress", "HOW", .help = "none, zstd[.N|.max|.overclock] or lz4f[.N|.max]; default zstd"},
    {"index", "FORM", .help = "lines, pkg_map or both; default: as the inputs, or lines"},
    {"replace", NULL, .help = "of two things under one name, take the later"},
    {"ignore-crc", NULL, .help = "take an input ZBI whose CRC is wrong"},
    {"depfile", "FILE", .help = "write the files that were read, for GN and Ninja",
     .traits = WRITES},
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
