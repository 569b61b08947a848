/* Fuchsia's published Merkle roots. */
#ifndef BOOTPKG_TEST_SUPPORT_MERKLE_VECTORS_H
#define BOOTPKG_TEST_SUPPORT_MERKLE_VECTORS_H

#include "base/text.h"
#include <bootpkg/merkle.h>

enum {
    LARGEST_VECTOR = 0xff0080
};

/* The first root that these back ends get wrong, or null. */
static inline const char *first_wrong_vector(uint32_t backends, uint8_t buffer[LARGEST_VECTOR])
{
    static const struct {
        const char *pattern;
        size_t pattern_size, size;
        const char *root;
    } vectors[] = {
        {"", 1, 0, "15ec7bf0b50732b49f8228e07d24365338f9e3ab994b00af08e5a3bffe55fd8b"},
        {"Hello world!", 12, 12,
         "e6a73dbd2d88e51ccdaa648cbf49b3939daac8a3e370169bc85e0324a41adbc2"},
        {"0123456789", 10, 10240,
         "f5a0dff4578d0150d3dace71b08733d5cd8cbe63a322633445c9ff0d9041b9c4"},
        {"\xff", 1, 8192, "68d131bc271f9c192d4f6dcd8fe61bef90004856da19d0f2f514a7f4098b0737"},
        {"\xff", 1, 65536, "f75f59a944d2433bc6830ec243bfefa457704d2aed12f30539cd4f18bf1d62cf"},
        {"\xff", 1, 2105344, "7d75dfb18bfd48e03b5be4e8e9aeea2f89880cb81c1551df855e0d0a0cc59a67"},
        {"\xff", 1, 2109440, "7577266aa98ce587922fdc668c186e27f3c742fb1b732737153b70ae46973e43"},
        {"\xff\x00\x80", 3, LARGEST_VECTOR,
         "2feb488cffc976061998ac90ce7292241dfa86883c0edc279433b5c4370d0f30"},
    };
    for (size_t i = 0; i < COUNT_OF(vectors); i++) {
        memcpy(buffer, vectors[i].pattern, vectors[i].pattern_size);
        for (size_t done = vectors[i].pattern_size; done < vectors[i].size; done *= 2)
            memcpy(buffer + done, buffer, min_size(done, vectors[i].size - done));
        struct bootpkg_hash root = bootpkg_merkle_root(span_of(buffer, vectors[i].size), backends);
        if (memcmp(HASH(&root), vectors[i].root, HASH_DIGITS) != 0)
            return vectors[i].root;
    }
    return NULL;
}

/* The same bytes for the same seed, everywhere. */
static inline void fill_randomly(uint8_t *bytes, size_t size, uint64_t seed)
{
    for (size_t at = 0; at < size; at++) {
        seed = seed * 6364136223846793005u + 1442695040888963407u;
        bytes[at] = (uint8_t)(seed >> 56);
    }
}

#endif
