/*
 * Times an item's CRC on each path and in libdeflate, in turn, and stops if one differs: crc ZBI
 * It prints "contender <tab> nanoseconds of CPU time" for the first item, from the best round.
 */
#include "arch/crc32.h"
#include "boot/zbi.h"
#include "test/bench/clock.h"
#include "test/support/fixture.h"
#include <libdeflate.h>
#include <stdio.h>

enum {
    ROUNDS = 25
};

static bool libdeflate_agrees(const struct bootpkg_zbi_item *item)
{
    uint8_t header[ZBI_HEADER_SIZE] = {0};
    uint32_t crc = libdeflate_crc32(0, memcpy(header, item->header.data, ZBI_CRC), sizeof header);
    return libdeflate_crc32(crc, item->payload.data, item->payload.size) ==
           load32(item->header, ZBI_CRC);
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
    struct path {
        const char *name;
        uint32_t backends;
        double best;
    } paths[] = {{.name = "libdeflate"},
                 {.name = "portable", BOOTPKG_BACKEND_PORTABLE},
                 {.name = "PCLMUL", CPU_HAS_CRC},
                 {.name = "VPCLMUL on AVX2", wide},
                 {.name = "VPCLMUL on AVX-512", wide | BOOTPKG_BACKEND_AVX512}};
    for (int round = 1; round <= ROUNDS; round++) {
        for (struct path *path = paths; path < paths + COUNT_OF(paths); path++) {
            if (path->backends & missing)
                continue;
            double start = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
            if (!(path->backends ? bootpkg_zbi_crc_check(&item, path->backends)
                                 : libdeflate_agrees(&item))) {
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
