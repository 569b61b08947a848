#include "tool/commands/command.h"
#include "tool/image/findings.h"

static size_t count_blobs(struct store *store)
{
    size_t count = store->blobs.count;
    stored_files files = boot_files(store);
    FOR_EACH (file, files)
        count += file->hash_text.data != NULL;
    return count;
}

static int run(const struct arguments *arguments)
{
    struct image *image = read_image(arguments->operands.items[0], policies(arguments));
    struct findings findings = {0};
    struct catalog catalog = verify_image(image, &findings);
    FOR_EACH (finding, findings.list)
        complain("%s: %s", image->path, describe_finding(finding));
    if (findings.errors)
        return EXIT_REFUSED;

    if (image->kind == IMAGE_FAR) {
        print_line("%s: ok: a well-formed FAR with the root %s", image->path,
                   HASH(&image->far_package));
        return 0;
    }
    size_t blobs = catalog.store ? count_blobs(catalog.store) : 0;
    print_line("%s: ok: %zu blob%s, %zu package%s", image->path, blobs, plural(blobs),
               catalog.packages.count, plural(catalog.packages.count));
    return 0;
}

static const struct flag flags[] = {POLICY_FLAGS, {0}};

const struct command verify_command = {
    .name = "verify",
    .usage = "IMAGE",
    .summary = "Check item CRCs, every blob against its name, and that every package is whole",
    .details = "IMAGE may also be a meta.far or a package archive. Every blob is checked, whatever "
               "--verify says.\n",
    .example = "boot.zbi",
    .least_operands = 1,
    .most_operands = 1,
    .flags = flags,
    .run = run,
};
