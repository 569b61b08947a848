#include "qemu/runtime/decimal.h"

enum {
    LIMB_DIGITS = 9,
    LIMB_BASE = 1000000000,
    MOST_EXPONENT_AT_ONCE = 13 /* 5^13 is the most that a factor holds */
};

static uint32_t power(uint32_t base, int exponent)
{
    uint32_t result = 1;
    while (exponent-- > 0)
        result *= base;
    return result;
}

/* Multiply the limbs from `first` on, and add to them. */
static void multiply_add(struct decimal *number, int first, uint32_t factor, uint64_t carry)
{
    for (int i = first; i < number->count || carry; i++) {
        if (i < number->count)
            carry += (uint64_t)number->limbs[i] * factor;
        else
            number->count++;
        number->limbs[i] = (uint32_t)(carry % LIMB_BASE);
        carry /= LIMB_BASE;
    }
}

void decimal_set(struct decimal *number, uint128 significand, int exponent)
{
    number->count = 0;
    for (int shift = 112; shift >= 0; shift -= 16)
        multiply_add(number, 0, 1 << 16, (uint16_t)(significand >> shift));
    /* Halving is multiplying by 5 and moving the point. */
    bool halves = exponent < 0;
    number->least_place = halves ? exponent : 0;
    for (int left = halves ? -exponent : exponent; left > 0; left -= MOST_EXPONENT_AT_ONCE) {
        int step = left < MOST_EXPONENT_AT_ONCE ? left : MOST_EXPONENT_AT_ONCE;
        multiply_add(number, 0, power(halves ? 5 : 2, step), 0);
    }
}

unsigned decimal_digit(const struct decimal *number, int64_t place)
{
    int64_t index = place - number->least_place;
    if (index < 0 || index / LIMB_DIGITS >= number->count)
        return 0;
    return number->limbs[index / LIMB_DIGITS] / power(10, (int)(index % LIMB_DIGITS)) % 10;
}

int decimal_first_place(const struct decimal *number)
{
    for (int index = number->count * LIMB_DIGITS; index-- > 0;)
        if (decimal_digit(number, number->least_place + index))
            return number->least_place + index;
    return 0;
}

int decimal_last_place(const struct decimal *number)
{
    for (int index = 0; index < number->count * LIMB_DIGITS; index++)
        if (decimal_digit(number, number->least_place + index))
            return number->least_place + index;
    return 0;
}

void decimal_round(struct decimal *number, int64_t place)
{
    if (place <= number->least_place)
        return;
    unsigned next = decimal_digit(number, place - 1);
    bool is_tie = next == 5 && decimal_last_place(number) >= place - 1;
    bool goes_up = is_tie ? decimal_digit(number, place) % 2 : next >= 5;
    int limb = (int)((place - number->least_place) / LIMB_DIGITS);
    uint32_t unit = power(10, (int)((place - number->least_place) % LIMB_DIGITS));
    for (int i = 0; i <= limb && i < number->count; i++)
        number->limbs[i] = i < limb ? 0 : number->limbs[i] / unit * unit;
    if (goes_up)
        multiply_add(number, limb, 1, unit);
}
