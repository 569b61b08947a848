/* VPCLMULQDQ on 256 bits, which is the most that Zircon allows. */
#include "arch/x64/crc.h"
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,pclmul,vpclmulqdq")))
#define MULTIPLY _mm256_clmulepi64_epi128
typedef __m256i vector;
#include "arch/x64/crc_fold.h"

TARGET size_t bootpkg_crc_fold_avx2(uint32_t state, struct bootpkg_span bytes, uint8_t *folded)
{
    const __m128i over_1024_bits = {0x33fff533, 0x910eeec1};
    return fold_strides(_mm256_broadcastsi128_si256(over_1024_bits), state, bytes, folded);
}
