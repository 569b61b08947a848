/*
 * Sixteen lanes, with the work split: AVX-512 computes the message schedule, and the SHA
 * extensions do only the rounds. On Zen 4 each is cheap at just that part, and the two overlap.
 */
#define TARGET __attribute__((target("avx512f,avx512bw,sha")))
#include "arch/x64/avx512_steps.h"
#include "arch/x64/sha_ni_state.h"

enum {
    STAGE_PAIRS = 8,
    STREAMS = 4,
    TURNS = LANES / STREAMS
};

/* Sixteen rounds' words plus constants, in the 64-bit pairs that one instruction takes. */
union stage {
    __m512i vectors[STAGE_PAIRS][2];
    uint64_t pairs[STAGE_PAIRS][2][LANES / 4][2];
};

KERNEL_STEP void put_pair(union stage *stage, const vector w[16], size_t i,
                          const uint32_t *constants)
{
    __m512i even = (__m512i)(w[i] + constants[i]), odd = (__m512i)(w[i + 1] + constants[i + 1]);
    stage->vectors[i / 2][0] = _mm512_unpacklo_epi32(even, odd);
    stage->vectors[i / 2][1] = _mm512_unpackhi_epi32(even, odd);
}

KERNEL_STEP void two_rounds(struct stream *s, const union stage *stage, size_t pair, size_t lane)
{
    __m128i words =
        _mm_loadl_epi64((const void *)&stage->pairs[pair][lane / 2 % 2][lane / 4][lane % 2]);
    *s = (struct stream){_mm_sha256rnds2_epu32(s->cdgh, s->abef, words), s->abef};
}

/*
 * Run the ready stage on all lanes, four at a time, and meanwhile fill the other.
 * A block's last stage adds in the state from `before` it, and the words that it puts are the next
 * block's.
 */
KERNEL_STEP void run_stage(vector w[16], const uint32_t *constants, const union stage *ready,
                           union stage *filling, struct stream *current, struct stream *before)
{
    UNROLLED
    for (size_t turn = 0; turn < TURNS; turn++) {
        struct stream s[STREAMS];
        UNROLLED
        for (size_t i = 0; i < STREAMS; i++)
            s[i] = current[STREAMS * turn + i];
        UNROLLED
        for (size_t pair = 0; pair < STAGE_PAIRS; pair++) {
            size_t step = turn * STAGE_PAIRS + pair, word = step / 2;
            UNROLLED
            for (size_t i = 0; i < STREAMS; i++)
                two_rounds(&s[i], ready, pair, STREAMS * turn + i);
            if (!before && step % 2 == 0)
                schedule_step(w, (unsigned)word);
            if (step % 4 == 3)
                put_pair(filling, w, word - 1, constants);
        }
        UNROLLED
        for (size_t i = 0, lane = STREAMS * turn; i < STREAMS; i++, lane++) {
            if (before)
                before[lane] = s[i] = add_states(s[i], before[lane]);
            current[lane] = s[i];
        }
    }
    /* Keeps the compiler from holding these in registers, of which there are too few. */
    __asm__ volatile("" : : "r"(filling), "r"(current), "r"(before) : "memory");
}

TARGET void bootpkg_avx512_sha_ni_x16(uint32_t state[][8], const uint8_t *const data[],
                                      size_t blocks)
{
    const uint32_t *constants = bootpkg_sha256_round_constants;
    struct stream current[LANES], *before = (struct stream *)state;
    union stage stages[2];
    vector w[16];
    for (size_t lane = 0; lane < LANES; lane++)
        current[lane] = before[lane] = load_state(state[lane]);
    load_words(w, data, 0);
    UNROLLED
    for (size_t i = 0; i < 16; i += 2)
        put_pair(&stages[0], w, i, constants);

    for (size_t block = 1; block <= blocks; block++) {
        KEEP_IN_MEMORY(constants);
        NOT_UNROLLED
        for (size_t group = 1; group < 4; group++)
            run_stage(w, constants + 16 * group, &stages[~group & 1], &stages[group & 1], current,
                      NULL);
        load_words(w, data, (block < blocks ? block : 0) * SHA_BLOCK_SIZE);
        run_stage(w, constants, &stages[1], &stages[0], current, before);
    }
    for (size_t lane = 0; lane < LANES; lane++)
        store_state(state[lane], before[lane]);
}
