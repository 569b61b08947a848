#include "tool/boot/expected.h"
#include "interface/elf_runner.h"
#include "tool/formats/codec.h"
#include "url/url.h"

struct walk {
    struct runs *runs;
    const struct bootpkg_resolver *resolver;
    enum start_mode start;
    struct map closed; /* components whose children the manager would not start again */
    size_t count;
};

/* NOLINTNEXTLINE(misc-no-recursion) */
static void expect_children(struct walk *walk, const struct bootpkg_component *parent, size_t depth)
{
    const char *identity =
        text_from("%s %p", HASH(&parent->package.hash), (const void *)parent->manifest.data);
    void **is_closed = map_slot(&walk->closed, bootpkg_text(identity));
    if (*is_closed || depth > MAX_TREE_DEPTH)
        return;
    *is_closed = walk;
    struct bootpkg_children children = parent->children;
    for (struct bootpkg_child child; bootpkg_children_next(&children, &child);) {
        if (bootpkg_url_is_foreign(child.url) || (walk->start == START_RUN && !child.is_eager))
            continue;
        if (++walk->count > MAX_TREE_SIZE)
            return;
        struct bootpkg_component component;
        expect_run(walk->runs, child.url);
        if (bootpkg_resolve(walk->resolver, &parent->package, child.url, &component, NULL) ==
            BOOTPKG_OK)
            expect_children(walk, &component, depth + 1);
    }
    if (walk->start == START_RUN)
        *is_closed = NULL;
}

/* Null if it cannot be opened. */
static const struct bootpkg_resolver *open_quietly(const struct image *image,
                                                   enum bootpkg_urls urls)
{
    const struct bootpkg_zbi_item *item = bootfs_item(image);
    struct bootpkg_error error;
    struct bootpkg_span bootfs = item ? item_contents(item, &error) : NO_SPAN;
    const struct bootpkg_options options = {.verify = BOOTPKG_VERIFY_META, .urls = urls};
    size_t size = bootpkg_workspace_size(bootfs);
    struct bootpkg_resolver *resolver;
    if (bootpkg_open(bootfs, &options, allocate(size, 1), size, &resolver, NULL) != BOOTPKG_OK)
        return NULL;
    return resolver;
}

void expect_components(struct runs *runs, const struct image *image, struct boot_options options)
{
    if (settle_options(&options, NULL) != BOOTPKG_OK)
        return;
    if (options.values[OPTION_EXEC].data) {
        expect_run(runs, options.values[OPTION_EXEC]);
        return;
    }
    struct walk walk = {
        .runs = runs, .resolver = open_quietly(image, options.urls), .start = options.start};
    struct bootpkg_span url = options.values[OPTION_ROOT];
    struct bootpkg_component root;
    if (!walk.resolver || bootpkg_resolve(walk.resolver, NULL, url, &root, NULL) != BOOTPKG_OK)
        return;
    expect_run(runs, url);
    expect_children(&walk, &root, 1);
}
