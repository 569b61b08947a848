/* Merkle roots, and the hash back ends that compute them. */
#ifndef BOOTPKG_MERKLE_H
#define BOOTPKG_MERKLE_H

#include <bootpkg/base.h>

BOOTPKG_BEGIN_API

/*
 * Back ends, as bits of a set. The library picks from the set that it is given, by how many
 * blocks there are to hash at once. The empty set means PORTABLE, which uses no vector register.
 * Pass only back ends that the CPU can run.
 */
enum bootpkg_backend {
    BOOTPKG_BACKEND_PORTABLE = 1 << 0,
    BOOTPKG_BACKEND_AVX2 = 1 << 1,
    BOOTPKG_BACKEND_SHA_NI = 1 << 2,
    BOOTPKG_BACKEND_AVX512 = 1 << 3,
    BOOTPKG_BACKEND_NEON = 1 << 4,
    BOOTPKG_BACKEND_ARM_SHA2 = 1 << 5,
};

/*
 * The back ends that this CPU and kernel can run. The set may hold further bits that describe the
 * CPU. Call it once the vector unit is on. On arm64 outside Fuchsia it reads an ID register, which
 * needs EL1 or Linux.
 */
uint32_t bootpkg_cpu_backends(void);

/* The name of one back end, such as "sha-ni"; null for any other value. */
const char *bootpkg_backend_name(uint32_t backend);

struct bootpkg_hash bootpkg_merkle_root(struct bootpkg_span bytes, uint32_t backends);

/* Write a root as 64 lower-case hex digits and a terminator. */
void bootpkg_hash_format(const struct bootpkg_hash *hash, char text[65]);

/* Read exactly 64 hex digits of either case. */
BOOTPKG_MUST_USE bool bootpkg_hash_parse(struct bootpkg_span text, struct bootpkg_hash *hash);

BOOTPKG_END_API

#endif
