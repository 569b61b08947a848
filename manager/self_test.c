#include "manager/self_test.h"
#include "manager/log.h"
#include "manager/system.h"
#include "merkle/names.h"

enum {
    LARGEST = 2109440
};

/* Every byte is 0xff. Between them, these use every width of kernel. */
static const struct {
    size_t size;
    const char *root;
} vectors[] = {
    {8192, "68d131bc271f9c192d4f6dcd8fe61bef90004856da19d0f2f514a7f4098b0737"},
    {65536, "f75f59a944d2433bc6830ec243bfefa457704d2aed12f30539cd4f18bf1d62cf"},
    {LARGEST, "7577266aa98ce587922fdc668c186e27f3c742fb1b732737153b70ae46973e43"},
};

/* Leaves in `*elapsed` the time that the last and largest vector took. */
static bool passes(uint32_t backend, const uint8_t *ones, uint64_t *elapsed)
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

uint32_t test_backends(uint32_t backends)
{
    static uint8_t ones[LARGEST];
    memset(ones, 0xff, sizeof ones);
    FOR_EACH_BACKEND (backend, backends) {
        uint64_t elapsed;
        if (passes(backend, ones, &elapsed)) {
            print("manager: hash self-test: %s ok, %lu MB/s", bootpkg_backend_name(backend),
                  LARGEST / (elapsed + 1));
        } else {
            print("manager: hash self-test: %s gave a WRONG answer, and will not be used",
                  bootpkg_backend_name(backend));
            backends &= ~backend;
        }
    }
    return backends;
}
