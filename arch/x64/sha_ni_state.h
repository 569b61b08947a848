/* A SHA-256 state as the SHA extensions hold it. The including file defines TARGET. */
#ifndef BOOTPKG_ARCH_X64_SHA_NI_STATE_H
#define BOOTPKG_ARCH_X64_SHA_NI_STATE_H

#include "arch/unroll.h"
#include "arch/x64/kernels.h"
#include <immintrin.h>

/* It may be laid over the eight words of a lane. */
struct __attribute__((may_alias)) stream {
    __m128i_u abef, cdgh;
};

KERNEL_STEP __m128i load(const void *bytes)
{
    return _mm_loadu_si128(bytes);
}

KERNEL_STEP struct stream load_state(const uint32_t state[8])
{
    __m128i dcba = _mm_shuffle_epi32(load(state), 0x1b),
            hgfe = _mm_shuffle_epi32(load(state + 4), 0x1b);
    return (struct stream){_mm_unpackhi_epi64(hgfe, dcba), _mm_unpacklo_epi64(hgfe, dcba)};
}

KERNEL_STEP struct stream add_states(struct stream a, struct stream b)
{
    return (struct stream){_mm_add_epi32(a.abef, b.abef), _mm_add_epi32(a.cdgh, b.cdgh)};
}

KERNEL_STEP void store_state(uint32_t state[8], struct stream s)
{
    _mm_storeu_si128((void *)state, _mm_shuffle_epi32(_mm_unpackhi_epi64(s.cdgh, s.abef), 0x1b));
    _mm_storeu_si128((void *)(state + 4),
                     _mm_shuffle_epi32(_mm_unpacklo_epi64(s.cdgh, s.abef), 0x1b));
}

#endif
