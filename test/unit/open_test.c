/* What each way to open a resolver refuses. */
#include "test/unit/images.h"
#include <stdlib.h>

static struct bootpkg_resolver *resolver;

Test(open, checks_its_options_and_workspace)
{
    struct bootpkg_span bootfs = fixture("zoo.bootfs"),
                        index = bootfs_file(bootfs, TEXT("data/bootfs_packages"));
    const struct bootpkg_options bad[] = {{.verify = 4}, {.urls = 3}, {.reserved[7] = 1}};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        ASSERT_STATUS(open_on(BOOTFS_STORE, bootfs, bad[i], &resolver, &error),
                      BOOTPKG_INVALID_OPTIONS);

    ASSERT_STATUS(open_on(BOOTFS_STORE, span_after(fixture("small.zbi"), 136),
                          (struct bootpkg_options){.bootfs_vmo = 1}, &resolver, &error),
                  BOOTPKG_INVALID_OPTIONS);

    size_t enough = bootpkg_workspace_size(bootfs), size = 0;
    char *memory = malloc(enough);
    ASSERT_STATUS(bootpkg_open(bootfs, NULL, NULL, enough, &resolver, &error),
                  BOOTPKG_NO_WORKSPACE);
    ASSERT_STATUS(bootpkg_open(bootfs, NULL, memory + 4, enough - 4, &resolver, &error),
                  BOOTPKG_NO_WORKSPACE);
    while (bootpkg_open(bootfs, NULL, memory + enough - size, size, &resolver, NULL) ==
           BOOTPKG_NO_WORKSPACE)
        size += 8;
    package_at(resolver, "fuchsia-boot:///tricky");
    ASSERT_STATUS(bootpkg_resolve_package(resolver, NULL, TEXT("fuchsia-boot:///long-unsorted"),
                                          &(struct bootpkg_package){0}, &error),
                  BOOTPKG_NO_WORKSPACE);

    struct bootpkg_vmo_blob twice[2] = {{.vmo = 1}, {.vmo = 2}};
    ASSERT_STATUS(
        bootpkg_vmos_open(FAKE_VMAR, twice, 2, index, NULL, memory, enough, &resolver, &error),
        BOOTPKG_INVALID_OPTIONS);
    ASSERT_STATUS(
        bootpkg_vmos_open(FAKE_VMAR, twice, 1000, index, NULL, memory, enough, &resolver, &error),
        BOOTPKG_NO_WORKSPACE);
    ASSERT_STATUS(bootpkg_vmos_open(FAKE_VMAR, twice, SIZE_MAX, index, NULL, memory, enough,
                                    &resolver, &error),
                  BOOTPKG_OVER_LIMIT);
    ASSERT_STATUS(bootpkg_vmos_open(FAKE_VMAR, twice, 1, index, NULL, memory, 8, &resolver, &error),
                  BOOTPKG_NO_WORKSPACE);
    free(memory);
}

Test(open, every_way_passes_on_the_first_failure)
{
    static uint64_t memory[1024];
    const struct bootpkg_options bad = {.verify = 4};
    const struct {
        struct bootpkg_span image;
        size_t blob_count;
        const struct bootpkg_options *options;
        enum bootpkg_status status;
    } cases[] = {
        {fixture("small.bootfs"), 0, &bad, BOOTPKG_INVALID_OPTIONS},
        {span_of(fixture("small.bootfs").data, 1ull << 32), (1 << 20) + 1, NULL,
         BOOTPKG_OVER_LIMIT},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ASSERT_STATUS(bootpkg_open_unindexed(cases[i].image, cases[i].options, memory,
                                             sizeof memory, &resolver, &error),
                      cases[i].status);
        ASSERT_STATUS(bootpkg_vmo_open(FAKE_VMAR, cases[i].image, NULL, 0, cases[i].options, memory,
                                       sizeof memory, &resolver, &error),
                      cases[i].status);
        ASSERT_STATUS(bootpkg_blobs_open(NULL, cases[i].blob_count, NO_SPAN, cases[i].options,
                                         memory, sizeof memory, &resolver, &error),
                      cases[i].status);
    }
}

Test(open, blobs_in_vmos_need_a_good_index_too)
{
    static uint64_t memory[1024];
    ASSERT_STATUS(bootpkg_vmos_open(FAKE_VMAR, NULL, 0, TEXT("bad"), NULL, memory, sizeof memory,
                                    &resolver, &error),
                  BOOTPKG_MALFORMED);
}

/* What is just within a limit gets as far as asking for room. */
Test(open, takes_up_to_2_to_the_20_blobs_and_an_index_under_4_gib)
{
    static uint64_t memory[1024];
    static const char text[] = "a";
    ASSERT_STATUS(
        bootpkg_blobs_open(NULL, 1 << 20, NO_SPAN, NULL, memory, sizeof memory, &resolver, &error),
        BOOTPKG_NO_WORKSPACE);
    for (size_t size = UINT32_MAX; size <= 1ull << 32; size++)
        ASSERT_STATUS(bootpkg_blobs_open(NULL, 0, span_of(text, size), NULL, memory, sizeof memory,
                                         &resolver, &error),
                      size == UINT32_MAX ? BOOTPKG_NO_WORKSPACE : BOOTPKG_OVER_LIMIT);
}
