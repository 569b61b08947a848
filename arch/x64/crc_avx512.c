/* VPCLMULQDQ on 512 bits. */
#include "arch/x64/crc.h"
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,pclmul,vpclmulqdq")))
#define MULTIPLY _mm512_clmulepi64_epi128
typedef __m512i vector;
#include "arch/x64/crc_fold.h"

TARGET size_t bootpkg_crc_fold_avx512(uint32_t state, struct bootpkg_span bytes, uint8_t *folded)
{
    const __m128i over_2048_bits = {0xce3371cb, 0xe95c1271};
    return fold_strides(_mm512_broadcast_i32x4(over_2048_bits), state, bytes, folded);
}
