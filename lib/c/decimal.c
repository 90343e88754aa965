
/* The exact decimal digits of a double. picolibc has only the shortest that read back, which for
   %.20f of 0.1 are not those that a PC prints. */

/* A double is spread over limbs, which leave room in a word for a factor of 10. */
#define LIMB_BITS 28
#define LIMB_MASK ((1u << LIMB_BITS) - 1)
#define FRACTION_LIMBS 39
#define LIMBS 76
#define MOST_INTEGER_DIGITS 309
#define MOST_DIGITS 767

/* The number 0.DIGITS times 10 to the `point`. Its first and last digits are not 0. */
struct decimal {
    char *digits;
    int count, point;
    char room[MOST_DIGITS + 1];
};

/* Rounds the magnitude of a finite double to the nearest, or to even. `places` counts from the
   decimal point if `fixed`, and else from the first digit. */
static inline void to_decimal(struct decimal *number, uint64_t bits, int fixed, int places) {
    uint32_t limbs[LIMBS];
    int exponent = (int)(bits >> 52) & 0x7ff, low, high, count = 0, point = 0, shift;
    char *digits = number->room + (exponent < 1023 ? 0 : MOST_INTEGER_DIGITS);
    bits = bits << 12 >> 12 | (uint64_t)(exponent != 0) << 52;
    shift = (bits ? exponent + !exponent : 1023) - 1075 + LIMB_BITS * FRACTION_LIMBS;
    low = shift / LIMB_BITS, high = low + 3, shift %= LIMB_BITS;
    limbs[low] = (uint32_t)bits << shift & LIMB_MASK;
    bits >>= LIMB_BITS - shift;
    limbs[low + 1] = (uint32_t)bits & LIMB_MASK;
    limbs[low + 2] = (uint32_t)(bits >> LIMB_BITS);
    while (low > FRACTION_LIMBS) limbs[--low] = 0;
    while (high < FRACTION_LIMBS) limbs[high++] = 0;

    /* The integer's digits are what division by 10 leaves, from the last. */
    while (high > FRACTION_LIMBS) {
        uint32_t rest = 0;
        if (!limbs[--high]) continue;
        for (int i = high++; i >= FRACTION_LIMBS; i--) {
            rest = rest << LIMB_BITS | limbs[i];
            limbs[i] = rest / 10;
            rest -= 10 * limbs[i];
        }
        *--digits = (char)rest, count++, point++;
    }
    /* The fraction's are what multiplication by 10 carries out. One more is needed to round. */
    for (;;) {
        uint32_t carry = 0;
        while (low < FRACTION_LIMBS && !limbs[low]) low++;
        if (low == FRACTION_LIMBS || count - (fixed ? point : 0) > places) break;
        for (int i = low; i < FRACTION_LIMBS; i++) {
            carry += 10 * limbs[i];
            limbs[i] = carry & LIMB_MASK;
            carry >>= LIMB_BITS;
        }
        if (count || carry) digits[count++] = (char)carry;
        else point--;
    }

    if (count && count - (fixed ? point : 0) > places) {
        int kept = places + (fixed ? point : 0), tips = low < FRACTION_LIMBS || (kept && digits[kept - 1] & 1);
        while (--count > kept) tips |= digits[count];
        if (digits[kept] + (tips != 0) > 5) {
            while (count && digits[count - 1] == 9) count--;
            if (!count) digits[count++] = 0, point++;
            digits[count - 1]++;
        }
    }
    while (count && !digits[count - 1]) count--;
    number->digits = digits, number->count = count, number->point = count ? point : 1;
}

/* The same in hexadecimal, as one digit, the point, and `places` digits, or all if that is negative.
   Gives the power of 2. */
static inline int to_hexadecimal(struct decimal *number, uint64_t bits, int places) {
    int exponent = (int)(bits >> 52) & 0x7ff, count = 14;
    bits = bits << 12 >> 12 | (uint64_t)(exponent != 0) << 52;
    exponent = bits ? exponent + !exponent - 1023 : 0;
    if (places >= 0 && places < 13) {
        uint64_t last_place = 1ULL << 4 * (13 - places);
        bits = (bits + last_place / 2 - !(bits & last_place)) & -last_place;
    }
    for (int i = count; i--; bits >>= 4) number->room[i] = bits & 15;
    while (count && !number->room[count - 1]) count--;
    number->digits = number->room;
    number->count = count;
    number->point = 1;
    return exponent;
}
