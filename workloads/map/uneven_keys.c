#include "workloads/map/uneven_keys.h"

#include "workloads/random/random.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#define LETTERS 26
#define LETTERS_IN_KEY 8
/* Of the gaps' Pareto distribution. Below 1 they have no mean. */
#define TAIL_INDEX 0.35

/* Per thousand letters of English text. */
static const unsigned char frequencies[LETTERS] = {82, 15, 28, 43, 127, 22, 20, 61, 70,
                                                   2,  8,  40, 24, 67,  75, 19, 1,  60,
                                                   63, 91, 28, 10, 24,  2,  20, 1};

/* Above 0, and at most 1. */
static double fraction_for(uint64_t number) {
    return (double)((random_hash(number) >> 11) + 1) * 0x1p-53;
}

static bool is_vowel(int letter) {
    return letter != 0 && strchr("aeiouy", letter);
}

/* As in a language, vowels and consonants mostly take turns, and a beginning that is long enough
 * has only a few likely ways to go on. */
static double weight_of(uint64_t beginning, unsigned length, unsigned letter) {
    bool repeats_kind =
        length > 0 && is_vowel((int)(beginning % 256)) == is_vowel('a' + (int)letter);
    return frequencies[letter] * (repeats_kind ? 0.25 : 1) *
           pow(fraction_for(beginning << 8 | letter), 1 + 2 * length);
}

/* Lists so many words that begin with these letters, each as its first eight bytes. */
static void list_words(uint64_t *keys, uint64_t count, uint64_t beginning, unsigned length) {
    if (length == LETTERS_IN_KEY || (length >= 3 && random_hash(~beginning) % 4 == 0)) {
        *keys++ = beginning << 8 * (LETTERS_IN_KEY - length);
        if (--count == 0)
            return;
    }
    double weights[LETTERS], later_weights[LETTERS + 1] = {0};
    for (unsigned letter = LETTERS; letter-- > 0;)
        later_weights[letter] =
            later_weights[letter + 1] + (weights[letter] = weight_of(beginning, length, letter));
    uint64_t room = (uint64_t)pow(LETTERS, LETTERS_IN_KEY - 1 - length);
    for (unsigned letter = 0; count > 0; letter++) {
        uint64_t next = beginning << 8 | ('a' + letter), later_room = room * (LETTERS - 1 - letter);
        uint64_t share = (uint64_t)((double)count * weights[letter] / later_weights[letter] +
                                    fraction_for(next));
        share = CLAMP(share, count - MIN(count, later_room), MIN(count, room));
        if (share > 0)
            list_words(keys, share, next, length + 1);
        keys += share;
        count -= share;
    }
}

static void list_heavy_gaps(uint64_t *keys, uint64_t count) {
    uint64_t key = 0;
    double widest = 0x1p63 / (double)count;
    for (uint64_t i = 0; i < count; i++)
        keys[i] = key += (uint64_t)fmin(widest, pow(fraction_for(i), -1 / TAIL_INDEX));
}

/* The bits of each number lie evenly over the key, as in one that packs many small fields. */
static void list_scattered_bits(uint64_t *keys, uint64_t count) {
    unsigned bits = 64 - (unsigned)__builtin_clzll((count - 1) | 1);
    uint64_t used = 0, key = 0;
    for (unsigned bit = 0; bit < bits; bit++)
        used |= UINT64_C(1) << bit * 64 / bits;
    for (uint64_t i = 0; i < count; i++, key = (key - used) & used)
        keys[i] = key;
}

void uneven_keys_fill(enum key_shape shape, uint64_t *keys, uint64_t count) {
    if (shape == WORD_KEYS)
        list_words(keys, count, 0, 0);
    else
        (shape == HEAVY_GAPS ? list_heavy_gaps : list_scattered_bits)(keys, count);
}
