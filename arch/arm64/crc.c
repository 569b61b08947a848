/* The CRC32 instructions, which use no vector register. One stream outruns a board's memory. */
#include "arch/crc32.h"
#include "arch/unroll.h"

#ifdef __clang__
#define TARGET __attribute__((target("crc")))
#else
#define TARGET __attribute__((target("+crc")))
#endif

enum {
    CACHE_LINE = 64
};

TARGET static uint32_t add_lines(uint32_t state, const uint8_t *bytes, size_t size)
{
    for (const uint8_t *line = bytes; line < bytes + size; line += CACHE_LINE) {
        UNROLLED
        for (size_t at = 0; at < CACHE_LINE; at += 8) {
            uint64_t word = load64(span_of(line, CACHE_LINE), at);
            __asm__("crc32x %w0, %w0, %x1" : "+r"(state) : "r"(word));
        }
    }
    return state;
}

struct bootpkg_span bootpkg_arch_crc32(uint32_t *state, struct bootpkg_span bytes,
                                       uint32_t backends)
{
    size_t size = backends & CPU_HAS_CRC ? bytes.size - bytes.size % CACHE_LINE : 0;
    if (size)
        *state = add_lines(*state, bytes.data, size);
    return span_after(bytes, size);
}
