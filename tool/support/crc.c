#include "tool/support/crc.h"
#include "base/span.h"

/* CRC-32 keeps polynomials with the top bit for x^0. */
#define POLYNOMIAL 0xedb88320u
#define X_TO_THE(power) (0x80000000u >> (power))

/* Modulo the CRC's polynomial. */
static uint32_t multiply(uint32_t a, uint32_t b)
{
    uint32_t product = 0;
    for (; a; a <<= 1) {
        product ^= a & X_TO_THE(0) ? b : 0;
        b = b >> 1 ^ (b & 1) * POLYNOMIAL;
    }
    return product;
}

uint32_t crc_after_run(uint32_t crc, struct crc_run run)
{
    static uint32_t powers[32] = {X_TO_THE(8)}; /* x^(8 * 2^i) */
    for (size_t i = 0; i < COUNT_OF(powers); i++) {
        if (!powers[i])
            powers[i] = multiply(powers[i - 1], powers[i - 1]);
        if (run.size >> i & 1)
            crc = multiply(powers[i], crc);
    }
    return crc ^ run.crc;
}
