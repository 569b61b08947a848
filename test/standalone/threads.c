/* Threads race to the first use of everything in a resolver. It is built with ThreadSanitizer. */
#include "resolver/store/vmo_cache.h"
#include "test/support/fixture.h"
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    THREADS = 4,
    ROUNDS = 10,
    FILES = 100
};
_Static_assert((int)FILES > VMO_CACHE_SIZE, "the cache must overflow");

static pthread_barrier_t start;

static enum bootpkg_status read_from(const struct bootpkg_resolver *resolver, const char *url,
                                     const char *path)
{
    struct bootpkg_package package;
    struct bootpkg_node file;
    struct bootpkg_span bytes;
    TRY(bootpkg_resolve_package(resolver, NULL, bootpkg_text(url), &package, NULL));
    TRY(bootpkg_lookup(&package.root, bootpkg_text(path), 0, &file, NULL));
    return bootpkg_read(&file, &bytes, NULL);
}

static void *use(void *resolver)
{
    pthread_barrier_wait(&start);
    /* The workspace has room to sort this package once, and not twice. */
    if (read_from(resolver, "fuchsia-boot:///long-unsorted", "f7") != BOOTPKG_OK ||
        read_from(resolver, "fuchsia-boot:///app", "bin/app") != BOOTPKG_OK ||
        read_from(resolver, "fuchsia-boot:///holes", "bad.cm") != BOOTPKG_BLOB_DAMAGED)
        abort();
    return NULL;
}

struct shared {
    struct bootpkg_resolver *resolver;
    struct bootpkg_verifier *verifier;
    struct bootpkg_span image;
};

/* Steps, and meanwhile VMOs of the files that they are checking. */
static void *verify_and_map(void *context)
{
    static const char *const urls[] = {"fuchsia-boot:///large#b/small",
                                       "fuchsia-boot:///large#a/two"};
    const struct shared *shared = context;
    pthread_barrier_wait(&start);
    for (size_t i = 0; bootpkg_verifier_step(shared->verifier, 1) || i < 200; i++) {
        struct bootpkg_package package;
        struct bootpkg_node file;
        zx_handle_t vmo;
        if (bootpkg_resolve_file(shared->resolver, NULL, bootpkg_text(urls[i % 2]), &package, &file,
                                 NULL) != BOOTPKG_OK ||
            bootpkg_vmo_get(&file, true, &vmo, NULL) != BOOTPKG_OK ||
            fake_bytes(vmo).size != bootpkg_stat(&file).size)
            abort();
        zx_handle_close(vmo);
    }
    return NULL;
}

/* Each thread starts elsewhere in the package, so they push each other's VMOs out of the cache. */
static void *map_every_file(void *context)
{
    static _Atomic unsigned next_start;
    const struct shared *shared = context;
    unsigned first = atomic_fetch_add(&next_start, 13);
    pthread_barrier_wait(&start);
    for (unsigned i = first; i < first + 5 * FILES; i++) {
        struct bootpkg_package package;
        struct bootpkg_node file;
        struct bootpkg_error error;
        enum bootpkg_status status;
        zx_handle_t vmo;
        char url[64];
        snprintf(url, sizeof url, "fuchsia-boot:///libs#data/%u", i % FILES);
        do
            status = bootpkg_resolve_file(shared->resolver, NULL, bootpkg_text(url), &package,
                                          &file, &error);
        while (supply_from(shared->image, shared->resolver, status, &error));
        /* Each file holds its own path. */
        if (bootpkg_vmo_get(&file, false, &vmo, NULL) != BOOTPKG_OK ||
            !span_equal(fake_bytes(vmo), bootpkg_text(strchr(url, '#') + 1)))
            abort();
        zx_handle_close(vmo);
    }
    return NULL;
}

static void race(void *(*work)(void *), void *context)
{
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, work, context);
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}

static bool share_a_verifier_and_vmos(void)
{
    static uint64_t workspaces[2][8192];
    struct bootpkg_span image = fixture("large.bootfs");
    struct bootpkg_options options = {.backends = bootpkg_cpu_backends(),
                                      .bootfs_vmo = fake_vmo(image)};
    struct shared shared;
    size_t handles = fake_open_handles();
    if (bootpkg_vmo_open(FAKE_VMAR, image, NULL, 0, &options, workspaces[0], sizeof workspaces[0],
                         &shared.resolver, NULL) != BOOTPKG_OK ||
        bootpkg_verifier_open(shared.resolver, NULL, workspaces[1], sizeof workspaces[1],
                              &shared.verifier, NULL) != BOOTPKG_OK)
        return false;
    race(verify_and_map, &shared);
    uint64_t hashed = bootpkg_get_counts(shared.resolver).bytes_hashed;
    bool is_done = bootpkg_verifier_finish(shared.verifier, NULL) == BOOTPKG_OK &&
                   bootpkg_get_counts(shared.resolver).bytes_hashed == hashed;
    bootpkg_vmos_close(shared.resolver);
    return is_done && fake_open_handles() == handles;
}

static bool overflow_the_vmo_cache(void)
{
    static uint64_t workspace[8192];
    struct shared shared = {.image = fixture("libs.bootfs")};
    struct bootpkg_options options = {.backends = bootpkg_cpu_backends(),
                                      .bootfs_vmo = fake_vmo(shared.image)};
    size_t handles = fake_open_handles();
    if (bootpkg_vmo_open(FAKE_VMAR, shared.image, NULL, 0, &options, workspace, sizeof workspace,
                         &shared.resolver, NULL) != BOOTPKG_OK)
        return false;
    race(map_every_file, &shared);
    bool is_within_its_size = fake_open_handles() <= handles + VMO_CACHE_SIZE;
    bootpkg_vmos_close(shared.resolver);
    return is_within_its_size && fake_open_handles() == handles;
}

/* There is room for each blob once, however many threads supply it. */
static bool supply_blobs(void)
{
    struct shared shared = {.image = fixture("libs.bootfs")};
    struct bootpkg_options options = {.backends = bootpkg_cpu_backends()};
    size_t handles = fake_open_handles();
    shared.resolver = open_on_demand(shared.image, options, 1 + FILES);
    race(map_every_file, &shared);
    bool keeps_one_each = fake_open_handles() == handles + 1 + FILES;
    bootpkg_vmos_close(shared.resolver);
    return keeps_one_each && fake_open_handles() == handles;
}

int main(void)
{
    pthread_barrier_init(&start, NULL, THREADS);
    if (!share_a_verifier_and_vmos() || !overflow_the_vmo_cache() || !supply_blobs())
        return 1;
    for (unsigned round = 0; round < ROUNDS; round++) {
        struct bootpkg_resolver *resolver =
            open_fixture(round % STORE_COUNT, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
        race(use, resolver);
        if (bootpkg_get_counts(resolver).packages_decoded != 3)
            return 1;
        bootpkg_vmos_close(resolver);
    }
    printf("%zu mappings are left, of %d images\n", fake_mappings(), ROUNDS);
    return fake_mappings() != ROUNDS;
}
