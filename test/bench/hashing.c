/*
 * Times us and the peers in turn, and stops if any root differs: hashing REFERENCE.bootfs
 * It prints "row <tab> contender <tab> nanoseconds for each 8 KiB node", from the best of its
 * rounds. `hashing --no-sha` times small blobs on AVX2; the caller masks OpenSSL's SHA-NI.
 */
#include "merkle/names.h"
#include "merkle/node.h"
#include "test/support/fixture.h"
#include "test/support/merkle_vectors.h"
#include "test/support/openssl_merkle.h"
#include <intel-ipsec-mb.h>
#include <stdio.h>
#include <time.h>

enum {
    LARGE = 64 << 20,
    LEAVES = LARGE / NODE_SIZE,
    MESSAGE_SIZE = 12 + NODE_SIZE,
    ROUNDS = 15
};

struct contender {
    const char *name;
    struct bootpkg_hash (*root)(const struct contender *self, struct bootpkg_span blob);
    uint32_t backends;
    IMB_MGR *manager;
    double best;
};

static uint8_t large[LARGE];

/* intel-ipsec-mb needs each message in one piece. Laying them out is not counted against it. */
static uint8_t messages[LEAVES][MESSAGE_SIZE];

static struct bootpkg_hash ours(const struct contender *self, struct bootpkg_span blob)
{
    return bootpkg_merkle_root(blob, self->backends);
}

static struct bootpkg_hash openssl(const struct contender *self, struct bootpkg_span blob)
{
    (void)self;
    return openssl_merkle_root(blob, 0);
}

static struct bootpkg_hash ipsec_mb(const struct contender *self, struct bootpkg_span blob)
{
    static struct bootpkg_hash digests[LEAVES];
    (void)blob;
    for (size_t leaf = 0; leaf < LEAVES; leaf++) {
        *IMB_GET_NEXT_JOB(self->manager) =
            (IMB_JOB){.cipher_mode = IMB_CIPHER_NULL,
                      .cipher_direction = IMB_DIR_ENCRYPT,
                      .chain_order = IMB_ORDER_HASH_CIPHER,
                      .hash_alg = IMB_AUTH_SHA_256,
                      .src = messages[leaf],
                      .msg_len_to_hash_in_bytes = MESSAGE_SIZE,
                      .auth_tag_output = digests[leaf].bytes,
                      .auth_tag_output_len_in_bytes = sizeof digests[leaf]};
        for (IMB_JOB *done = IMB_SUBMIT_JOB(self->manager); done;)
            done = IMB_GET_COMPLETED_JOB(self->manager);
    }
    while (IMB_FLUSH_JOB(self->manager))
        continue;
    return openssl_merkle_root(span_of(digests, sizeof digests), 1);
}

static IMB_MGR *new_manager(uint32_t needs, uint64_t flags, void (*init)(IMB_MGR *))
{
    IMB_MGR *manager = alloc_mb_mgr(flags);
    if (bootpkg_cpu_backends() & needs)
        init(manager);
    return manager;
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

static size_t node_count(size_t size)
{
    size_t count = 0;
    for (; size > NODE_SIZE; size = (size + NODE_SIZE - 1) / NODE_SIZE * 32)
        count += (size + NODE_SIZE - 1) / NODE_SIZE;
    return count + 1;
}

static void keep_best(double *best, double start, size_t nodes)
{
    double each = (now() - start) / (double)nodes;
    *best = *best == 0 || each < *best ? each : *best;
}

/* Contenders that this CPU cannot run are left out. */
static void race(const char *row, struct contender *contenders, size_t count,
                 struct bootpkg_span blob, void (*also)(void))
{
    struct bootpkg_hash expected = openssl_merkle_root(blob, 0);
    size_t nodes = node_count(blob.size), repeats = 512 / nodes + 1;
    uint32_t missing = ~bootpkg_cpu_backends();
    for (int round = 0; round < ROUNDS; round++) {
        for (struct contender *each = contenders; each < contenders + count; each++) {
            double start = now();
            for (size_t i = 0; i < repeats && !(each->backends & missing); i++) {
                struct bootpkg_hash root = each->root(each, blob);
                if (memcmp(&root, &expected, sizeof root) != 0) {
                    fprintf(stderr, "%s: %s gives another root than OpenSSL\n", row, each->name);
                    exit(1);
                }
            }
            keep_best(&each->best, start, nodes * repeats);
        }
        if (also)
            also();
    }
    for (const struct contender *each = contenders; each < contenders + count; each++)
        if (!(each->backends & missing))
            printf("%s\t%s\t%.1f\n", row, each->name, each->best);
}

static struct bootpkg_span reference;
static size_t reference_nodes;
static double best_verify;

static void verify_reference(void)
{
    static uint64_t workspace[8192];
    struct bootpkg_options options = {.verify = BOOTPKG_VERIFY_ALL,
                                      .backends = bootpkg_cpu_backends()};
    struct bootpkg_resolver *resolver;
    double start = now();
    if (bootpkg_open(reference, &options, workspace, sizeof workspace, &resolver, NULL) !=
        BOOTPKG_OK)
        abort();
    keep_best(&best_verify, start, reference_nodes);
}

static void race_on_large_blob(void)
{
    const uint32_t plain = bootpkg_only_backend(bootpkg_cpu_backends(), BOOTPKG_BACKEND_PORTABLE),
                   sha_ni = plain | BOOTPKG_BACKEND_SHA_NI, avx2 = plain | BOOTPKG_BACKEND_AVX2,
                   avx512 = bootpkg_cpu_backends() | BOOTPKG_BACKEND_AVX512;
    struct contender contenders[] = {
        {.name = "OpenSSL", openssl},
        {.name = "ipsec-mb AVX2",
         ipsec_mb,
         avx2,
         new_manager(BOOTPKG_BACKEND_AVX2, IMB_FLAG_SHANI_OFF, init_mb_mgr_avx2)},
        {.name = "ipsec-mb SHA-NI",
         ipsec_mb,
         sha_ni,
         new_manager(BOOTPKG_BACKEND_SHA_NI, 0, init_mb_mgr_sse)},
        {.name = "ipsec-mb AVX-512",
         ipsec_mb,
         avx512,
         new_manager(BOOTPKG_BACKEND_AVX512, 0, init_mb_mgr_avx512)},
        {.name = "bootpkg portable", ours, plain},
        {.name = "bootpkg AVX2", ours, avx2},
        {.name = "bootpkg SHA-NI", ours, sha_ni},
        {.name = "bootpkg AVX-512", ours, avx512},
    };
    for (uint64_t leaf = 0; leaf < LEAVES; leaf++) {
        memcpy(messages[leaf], (uint64_t[]){leaf * NODE_SIZE, NODE_SIZE}, 12);
        memcpy(messages[leaf] + 12, large + leaf * NODE_SIZE, NODE_SIZE);
    }
    race("large", contenders, COUNT_OF(contenders), span_of(large, LARGE), verify_reference);
    printf("reference\tbootpkg\t%.1f\n", best_verify);
}

static void race_on_small_blobs(uint32_t backends)
{
    static const size_t sizes[] = {1,     100,   4096,   8192,   8193,   20000,
                                   40000, 65536, 100000, 140000, 400000, 2200000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        struct contender pair[] = {{.name = "OpenSSL", openssl},
                                   {.name = "bootpkg", ours, backends}};
        char row[32];
        snprintf(row, sizeof row, "%zu", sizes[i]);
        race(row, pair, COUNT_OF(pair), span_of(large, sizes[i]), NULL);
    }
}

int main(int argc, char **argv)
{
    fill_randomly(large, LARGE, 1);
    if (argc == 2 && strcmp(argv[1], "--no-sha") == 0) {
        race_on_small_blobs(bootpkg_only_backend(bootpkg_cpu_backends(),
                                                 BOOTPKG_BACKEND_PORTABLE | BOOTPKG_BACKEND_AVX2));
        return 0;
    }
    if (argc != 2 || !(reference = read_whole_file(argv[1])).data)
        return 2;
    for (struct bootpkg_bootfs_entry entry = {0}; next_bootfs_entry(reference, &entry);)
        reference_nodes +=
            span_starts_with(entry.name, TEXT("blob/")) ? node_count(entry.contents.size) : 0;
    race_on_large_blob();

    race_on_small_blobs(bootpkg_cpu_backends());
    return 0;
}
