#include "manager/start/self_test.h"
#include "manager/support/log.h"
#include "manager/support/system.h"
#include "merkle/names.h"
#include "merkle/scheduler.h"

enum {
    LARGEST_SIZE = 2109440,
    SHORT_SIZE = 1000
};

/* Every byte is 0xff. */
static const struct {
    size_t size;
    const char *root;
} vectors[] = {
    {8192, "68d131bc271f9c192d4f6dcd8fe61bef90004856da19d0f2f514a7f4098b0737"},
    {65536, "f75f59a944d2433bc6830ec243bfefa457704d2aed12f30539cd4f18bf1d62cf"},
    {LARGEST_SIZE, "7577266aa98ce587922fdc668c186e27f3c742fb1b732737153b70ae46973e43"},
};

/* Leaves in `*elapsed` the time that the last and largest vector took. */
static bool passes_vectors(uint32_t backend, const uint8_t *ones, uint64_t *elapsed)
{
    for (size_t i = 0; i < COUNT_OF(vectors); i++) {
        uint64_t start = microseconds();
        struct bootpkg_hash root = bootpkg_merkle_root(span_of(ones, vectors[i].size), backend);
        *elapsed = microseconds() - start;
        if (memcmp(HASH(&root), vectors[i].root, HASH_DIGITS) != 0)
            return false;
    }
    return true;
}

/* Short blobs side by side reach a kernel of every width, with data and then with padding. */
static bool passes_at_every_width(uint32_t backends, const uint8_t *ones)
{
    static const char root[] = "c40e085608c48cad31c572a4c5798ce0f6f7ae5be8530f60074cb441c5fe4f34";
    static struct bootpkg_scheduler scheduler;
    struct bootpkg_hash roots[MAX_LANES];
    bootpkg_scheduler_init(&scheduler, backends, bootpkg_keep_digest, roots);
    for (size_t count = 1; count <= MAX_LANES; count *= 2) {
        for (size_t i = 0; i < count; i++)
            bootpkg_scheduler_add(&scheduler, span_of(ones, SHORT_SIZE), 0, i);
        bootpkg_scheduler_flush(&scheduler);
        for (size_t i = 0; i < count; i++)
            if (memcmp(HASH(&roots[i]), root, HASH_DIGITS) != 0)
                return false;
    }
    return true;
}

/* Kernels are chosen by the bits that describe the CPU too, and one needs two back ends. */
uint32_t test_backends(uint32_t backends)
{
    static uint8_t ones[LARGEST_SIZE];
    memset(ones, 0xff, sizeof ones);
    uint32_t working = bootpkg_only_backend(backends, 0);
    FOR_EACH_BACKEND (backend, backends) {
        uint64_t elapsed;
        uint32_t alone = bootpkg_only_backend(backends, backend);
        bool works_alone =
            passes_vectors(alone, ones, &elapsed) && passes_at_every_width(alone, ones);
        if (works_alone && passes_at_every_width(working | backend, ones)) {
            working |= backend;
            print("manager: hash self-test: %s ok, %lu MB/s", bootpkg_backend_name(backend),
                  LARGEST_SIZE / (elapsed + 1));
        } else {
            print("manager: hash self-test: %s gave a WRONG answer, and will not be used",
                  bootpkg_backend_name(backend));
        }
    }
    return working;
}
