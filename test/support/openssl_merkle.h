/* The Merkle tree, written plainly on OpenSSL: an oracle for tests and a peer for the benchmark. */
#ifndef BOOTPKG_TEST_SUPPORT_OPENSSL_MERKLE_H
#define BOOTPKG_TEST_SUPPORT_OPENSSL_MERKLE_H

#include "base/span.h"
#include <stdlib.h>

/* The low-level calls have the least overhead. */
#define OPENSSL_API_COMPAT 10100
#include <openssl/sha.h>

static inline void openssl_node(struct bootpkg_span data, uint64_t offset, unsigned level,
                                uint8_t digest[32])
{
    static const uint8_t zeros[8192];
    uint64_t header[] = {offset | level, level ? sizeof zeros : data.size};
    SHA256_CTX context;
    SHA256_Init(&context);
    SHA256_Update(&context, header, 12);
    SHA256_Update(&context, data.data, data.size);
    SHA256_Update(&context, zeros, data.size ? sizeof zeros - data.size : 0);
    SHA256_Final(digest, &context);
}

/* From the bytes of any level of the tree. */
static inline struct bootpkg_hash openssl_merkle_root(struct bootpkg_span bytes, unsigned level)
{
    struct bootpkg_hash root, *digests = malloc((bytes.size / 8192 + 1) * sizeof root);
    for (; level == 0 || bytes.size > sizeof root; level++) {
        size_t count = 0;
        do
            openssl_node(span_first(span_after(bytes, count * 8192), 8192), count * 8192, level,
                         digests[count].bytes);
        while (++count * 8192 < bytes.size);
        bytes = span_of(digests, count * sizeof root);
    }
    memcpy(&root, bytes.data, sizeof root);
    free(digests);
    return root;
}

#endif
