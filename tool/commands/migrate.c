#include "tool/check/old_url.h"
#include "tool/commands/command.h"
#include "tool/edit/migration.h"
#include "tool/formats/abi_revision.h"
#include "tool/image/urls.h"
#include "tool/support/output.h"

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
    package_files files = gather_component(image, resource, flag_values(arguments, "add"),
                                           flag_values(arguments, "provided"));
    draft_migration(&draft, image, &manifest, files, resource);
    struct compression as_before = compression_of(bootfs_item(image));
    draft.compression = &as_before;
    stage_draft(&draft, output);
    commit_outputs();

    print_line(BOOT_SCHEME ":///%s#%s", manifest.name, as_fragment(bootpkg_text(resource)));
    text_list users = users_of_old_url(image, resource);
    FOR_EACH (user, users)
        print_line("still uses the old URL: %s", *user);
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
               "still use the old one.\nThe ABI revision defaults to the one that most of the "
               "image's packages have.\n",
    .example = "boot.zbi 'fuchsia-boot:///#meta/uart.cm' --name uart -o boot.zbi",
    .least_operands = 2,
    .most_operands = 2,
    .flags = flags,
    .run = run,
};
