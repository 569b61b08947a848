/* The whole resolve, with verification off so that mutations get past the hash. */
#include "test/fuzz/fuzz.h"

/* NOLINTNEXTLINE(misc-no-recursion) */
static void resolve(const struct bootpkg_resolver *resolver, const struct bootpkg_package *parent,
                    struct bootpkg_span url, unsigned *budget)
{
    struct bootpkg_component component;
    struct bootpkg_error error;
    if (!*budget || !succeeded(bootpkg_resolve(resolver, parent, url, &component, &error), &error))
        return;
    --*budget;
    touch_component(component);
    walk(&component.package.root, 0);
    for (struct bootpkg_child child; bootpkg_children_next(&component.children, &child);)
        resolve(resolver, &component.package, child.url, budget);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bootpkg_resolver *resolver;
    size_t workspace_size = bootpkg_workspace_size(span_of(data, size));
    void *workspace = malloc(workspace_size);
    unsigned budget = 8;
    if (bootpkg_open(span_of(data, size), &(struct bootpkg_options){.verify = BOOTPKG_VERIFY_NONE},
                     workspace, workspace_size, &resolver, NULL) == BOOTPKG_OK) {
        resolve(resolver, NULL, TEXT("fuchsia-boot:///root#meta/root.cm"), &budget);
        resolve(resolver, NULL, TEXT("fuchsia-boot:///leaf#meta/leaf.cm"), &budget);
    }
    free(workspace);
    return 0;
}
