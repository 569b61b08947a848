/*
 * Times an item's CRC on each path and in the peers, in turn, and stops if one differs: crc ZBI
 * It prints "contender <tab> nanoseconds of CPU time" for the first item, from the best round.
 */
#include "arch/crc32.h"
#include "boot/zbi.h"
#include "test/bench/clock.h"
#include "test/support/fixture.h"
#include <intel-ipsec-mb.h>
#include <libdeflate.h>
#include <stdio.h>

enum {
    ROUNDS = 25
};

struct path {
    const char *name;
    bool (*agrees)(const struct bootpkg_zbi_item *item, uint32_t backends);
    uint32_t backends;
    double best;
};

static IMB_MGR *manager;
static uint32_t payload_crc;

static bool libdeflate_agrees(const struct bootpkg_zbi_item *item, uint32_t backends)
{
    (void)backends;
    uint8_t header[ZBI_HEADER_SIZE] = {0};
    uint32_t crc = libdeflate_crc32(0, memcpy(header, item->header.data, ZBI_CRC), sizeof header);
    return libdeflate_crc32(crc, item->payload.data, item->payload.size) ==
           load32(item->header, ZBI_CRC);
}

/* Ethernet's CRC is the same one. It cannot be continued, so it is of the payload alone. */
static bool ipsec_mb_agrees(const struct bootpkg_zbi_item *item, uint32_t backends)
{
    (void)backends;
    return IMB_CRC32_ETHERNET_FCS(manager, item->payload.data, item->payload.size) == payload_crc;
}

int main(int argc, char **argv)
{
    struct bootpkg_zbi zbi;
    struct bootpkg_zbi_item item;
    if (argc != 2 || bootpkg_zbi_open(read_whole_file(argv[1]), &zbi, NULL) != BOOTPKG_OK ||
        !bootpkg_zbi_next(&zbi, &item) || !item.has_crc)
        return 2;
    const uint32_t wide = CPU_HAS_CRC | CPU_HAS_WIDE_CRC | BOOTPKG_BACKEND_AVX2,
                   missing = ~bootpkg_cpu_backends();
    const uint32_t widest = wide | BOOTPKG_BACKEND_AVX512;
    struct path paths[] = {{.name = "libdeflate", libdeflate_agrees},
                           {.name = "ipsec-mb AVX-512", ipsec_mb_agrees, widest},
                           {.name = "portable", bootpkg_zbi_crc_check, BOOTPKG_BACKEND_PORTABLE},
                           {.name = "PCLMUL", bootpkg_zbi_crc_check, CPU_HAS_CRC},
                           {.name = "VPCLMUL on AVX2", bootpkg_zbi_crc_check, wide},
                           {.name = "VPCLMUL on AVX-512", bootpkg_zbi_crc_check, widest}};
    manager = alloc_mb_mgr(0);
    init_mb_mgr_auto(manager, NULL);
    payload_crc = libdeflate_crc32(0, item.payload.data, item.payload.size);
    for (int round = 1; round <= ROUNDS; round++) {
        for (struct path *path = paths; path < paths + COUNT_OF(paths); path++) {
            if (path->backends & missing)
                continue;
            double start = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
            if (!path->agrees(&item, path->backends)) {
                fprintf(stderr, "%s gives another CRC than the item states\n", path->name);
                return 1;
            }
            keep_least(&path->best, nanoseconds(CLOCK_THREAD_CPUTIME_ID) - start);
            if (round == ROUNDS)
                printf("%s\t%.0f\n", path->name, path->best);
        }
    }
    return 0;
}
