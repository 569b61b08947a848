/* The exact decimal digits of a binary floating-point number. */
#ifndef BOOTPKG_QEMU_RUNTIME_DECIMAL_H
#define BOOTPKG_QEMU_RUNTIME_DECIMAL_H

#include <stdbool.h>
#include <stdint.h>

#pragma GCC visibility push(hidden)

__extension__ typedef unsigned __int128 uint128;

enum {
    DECIMAL_LIMBS = 1290 /* the least long double, with a full significand, has 11,563 digits */
};

/* An integer in base 10^9, least limb first, times 10^`least_place`. Place 0 holds the ones. */
struct decimal {
    uint32_t limbs[DECIMAL_LIMBS];
    int count, least_place;
};

/* Set it to significand * 2^exponent, which must be in the range of a long double. */
void decimal_set(struct decimal *number, uint128 significand, int exponent);

unsigned decimal_digit(const struct decimal *number, int64_t place);

/* The places of the first and the last digit that is not 0. For zero, both are 0. */
int decimal_first_place(const struct decimal *number);
int decimal_last_place(const struct decimal *number);

/* Round to a multiple of 10^place, with ties to even. */
void decimal_round(struct decimal *number, int64_t place);

#pragma GCC visibility pop

#endif
