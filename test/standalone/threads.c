/* Threads race to the first use of everything in a resolver. It is built with ThreadSanitizer. */
#include "test/support/fixture.h"
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    THREADS = 4,
    ROUNDS = 10
};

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

int main(void)
{
    pthread_barrier_init(&start, NULL, THREADS);
    for (unsigned round = 0; round < ROUNDS; round++) {
        struct bootpkg_resolver *resolver =
            open_fixture(round % STORE_COUNT, "zoo.bootfs", BOOTPKG_VERIFY_OPEN);
        pthread_t threads[THREADS];
        for (size_t i = 0; i < THREADS; i++)
            pthread_create(&threads[i], NULL, use, resolver);
        for (size_t i = 0; i < THREADS; i++)
            pthread_join(threads[i], NULL);
        if (bootpkg_get_counts(resolver).packages_decoded != 3)
            return 1;
        bootpkg_vmos_close(resolver);
    }
    printf("%zu mappings are left, of %d images\n", fake_mappings(), ROUNDS);
    return fake_mappings() != ROUNDS;
}
