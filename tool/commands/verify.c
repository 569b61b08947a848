#include "tool/check/findings.h"
#include "tool/check/harm.h"
#include "tool/check/passed_over.h"
#include "tool/commands/command.h"
#include "tool/image/unread.h"

static size_t count_blobs(struct store *store)
{
    size_t count = store->blobs.count;
    stored_files files = boot_files(store);
    FOR_EACH (file, files)
        count += file->hash_text.data != NULL;
    return count;
}

static const char *summary(const struct image *image, const struct catalog *catalog)
{
    if (image->kind == IMAGE_FAR)
        return text_from("a well-formed FAR with the root %s", HASH(&image->far_package));
    size_t blobs = catalog->store ? count_blobs(catalog->store) : 0;
    const char *footer =
        avb_footer_of(image).is_present ? "; its AVB footer's signature is not checked" : "";
    return text_from("%zu blob%s, %zu package%s%s%s", blobs, plural(blobs), catalog->packages.count,
                     plural(catalog->packages.count),
                     image->place ? text_from(", in the ZBI %s", image->place) : "", footer);
}

static int run(const struct arguments *arguments)
{
    struct image *image = read_image(arguments->operands.items[0], policies(arguments));
    warn_if_given(arguments, "urls", "verify follows no URL");
    warn_if_verifying_less(arguments);
    struct findings findings = {0};
    struct catalog catalog = verify_image(image, &findings);
    FOR_EACH (finding, findings.list) {
        if (finding->severity == ERROR)
            complain("%s: %s", image->path, describe_finding(finding));
        else
            warn("%s: %s", image->path, describe_finding(finding));
    }
    if (findings.errors) {
        text_list hurt = hurt_packages(&catalog);
        FOR_EACH (message, hurt)
            complain("%s: %s", image->path, *message);
        return EXIT_REFUSED;
    }
    if (verify_passed_over(image))
        return EXIT_REFUSED;
    print_line("%s: %s: %s", image->path, findings.list.count ? "only in part" : "ok",
               summary(image, &catalog));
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
