/*
 * Sixteen lanes for Zen 5, which starts four vector operations a cycle but takes two cycles over
 * each. The rounds alone leave it half idle, so their chain is shortened, and the last sixteen of a
 * block, which have no schedule to work out, transpose the next block.
 */
#define TARGET __attribute__((target("avx512f,avx512bw")))
#define SHORT_CHAIN
#include "arch/x64/avx512_steps.h"
#include "arch/x64/prefetch.h"

/* One eighth of load_words(). */
KERNEL_STEP void load_step(vector w[16], unsigned step, const uint8_t *const data[], size_t offset)
{
    if (step < 4)
        load_rows(w, step, data, offset);
    else
        join_columns(w, step - 4);
    UNROLLED
    for (unsigned i = 0; i < 4; i++)
        __asm__ volatile("" : "+v"(w[step < 4 ? 4 * step + i : step - 4 + 4 * i]));
}

TARGET void bootpkg_avx512_zen5_x16(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    union columns saved;
    vector s[8], w[16], last[16];
    to_columns(&saved, state);
    UNROLLED
    for (unsigned i = 0; i < 8; i++)
        s[i] = saved.vectors[i];
    load_words(w, data, 0);

    const uint32_t *constants = bootpkg_sha256_round_constants;
    for (size_t offset = 0, end = blocks * SHA_BLOCK_SIZE; offset < end; offset += SHA_BLOCK_SIZE) {
        KEEP_IN_MEMORY(constants);
        NOT_UNROLLED
        for (size_t round = 0; round < 48; round += 16) {
            UNROLLED
            for (unsigned i = 0; i < 16; i++) {
                round_step(s, i, w[i], constants[round + i]);
                schedule_step(w, i);
                if (i % 4 == 0)
                    prefetch_next_leaves(data, LANES, offset + round + i);
            }
        }

        /* These wait in memory, to free their registers. */
        UNROLLED
        for (unsigned i = 0; i < 16; i++)
            last[i] = w[i] + constants[48 + i];
        __asm__ volatile("" : : "r"(last) : "memory");
        size_t next = offset + SHA_BLOCK_SIZE < end ? offset + SHA_BLOCK_SIZE : offset;
        UNROLLED
        for (unsigned i = 0; i < 16; i++) {
            round_step(s, i, last[i], 0);
            if (i % 4 == 0)
                prefetch_next_leaves(data, LANES, offset + 48 + i);
            if (i % 2 == 0)
                load_step(w, i / 2, data, next);
        }
        UNROLLED
        for (unsigned i = 0; i < 8; i++)
            s[i] = saved.vectors[i] += s[i];
    }
    from_columns(&saved, state);
}
