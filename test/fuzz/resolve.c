/* The whole resolve, under each policy. Only under `none` do mutations get past the hash. */
#include "test/fuzz/reading.h"

static struct reading image;

static struct reading reading_of(const struct bootpkg_package *package)
{
    struct reading reading = image;
    reading.package = package->is_packaged ? package : NULL;
    return reading;
}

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
    struct reading reading = reading_of(&component.package);
    walk(&reading, &component.package.root, "", 0);
    for (struct bootpkg_child child; bootpkg_children_next(&component.children, &child);)
        resolve(resolver, &component.package, child.url, budget);
}

/* Hashing is slow here, so only the last package that opens is verified. */
static void list_packages(const struct bootpkg_resolver *resolver)
{
    struct bootpkg_packages index, subpackages;
    struct bootpkg_package package, last = {0};
    struct bootpkg_error error;
    bootpkg_list_index(resolver, &index);
    for (struct bootpkg_named_package entry; bootpkg_packages_next(&index, &entry);) {
        if (!succeeded(bootpkg_package_open(resolver, &entry.hash, &package, &error), &error))
            continue;
        last = package;
        succeeded(bootpkg_list_subpackages(&package, &subpackages, &error), &error);
        while (bootpkg_packages_next(&subpackages, &entry))
            REQUIRE(entry.name[0] && !entry.name[sizeof entry.name - 1]);
    }
    if (last.is_packaged)
        verify_and_walk(reading_of(&last), &last.root);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bootpkg_resolver *resolver;
    size_t workspace_size = bootpkg_workspace_size(span_of(data, size));
    void *workspace = malloc(workspace_size);
    enum bootpkg_verify policy = policy_in(span_of(data, size));
    unsigned budget = 8;
    if (bootpkg_open(span_of(data, size),
                     &(struct bootpkg_options){.verify = policy, .backends = fuzz_backends()},
                     workspace, workspace_size, &resolver, NULL) == BOOTPKG_OK) {
        image = (struct reading){resolver, NULL, span_of(data, size), checks_blobs(policy)};
        resolve(resolver, NULL, TEXT("fuchsia-boot:///root#meta/root.cm"), &budget);
        resolve(resolver, NULL, TEXT("fuchsia-boot:///leaf#meta/leaf.cm"), &budget);
        list_packages(resolver);
    }
    free(workspace);
    return 0;
}
