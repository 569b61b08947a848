/* Sixteen lanes, with a rotate and three-input logic in one instruction each. */
#define TARGET __attribute__((target("avx512f,avx512bw")))
#include "arch/x64/avx512_steps.h"

TARGET void bootpkg_avx512_x16(uint32_t state[][8], const uint8_t *const data[], size_t blocks)
{
    vector_sha256(state, data, blocks);
}

TARGET void bootpkg_avx512_zeros_x16(uint32_t state[][8], size_t blocks)
{
    vector_zeros(state, blocks);
}
