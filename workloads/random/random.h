/* The source of all the driver's random numbers: Blackman and Vigna's xoshiro256++. */
#ifndef CONTEND_WORKLOADS_RANDOM_RANDOM_H
#define CONTEND_WORKLOADS_RANDOM_RANDOM_H

#include <stdint.h>

struct random {
    uint64_t state[4];
};

/* The SplitMix64 step: a bijection under which neighbouring inputs look unrelated. */
static inline uint64_t random_hash(uint64_t input) {
    input += 0x9e3779b97f4a7c15;
    input = (input ^ (input >> 30)) * 0xbf58476d1ce4e5b9;
    input = (input ^ (input >> 27)) * 0x94d049bb133111eb;
    return input ^ (input >> 31);
}

/* The seed of one of the independent streams that `seed` stands for. */
static inline uint64_t random_derive(uint64_t seed, uint64_t stream) {
    return random_hash(random_hash(seed) + stream);
}

static inline struct random random_seeded(uint64_t seed) {
    struct random random;
    for (unsigned word = 0; word < 4; word++)
        random.state[word] = random_derive(seed, word);
    return random;
}

static inline uint64_t rotate_left(uint64_t word, int bits) {
    return (word << bits) | (word >> (64 - bits));
}

static inline uint64_t random_next(struct random *random) {
    uint64_t *state = random->state;
    uint64_t result = rotate_left(state[0] + state[3], 23) + state[0];
    uint64_t shifted = state[1] << 17;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate_left(state[3], 45);
    return result;
}

/* Exactly uniform below `bound`, which is not 0, by Lemire's multiplication and rejection. */
static inline uint64_t random_below(struct random *random, uint64_t bound) {
    __uint128_t product = (__uint128_t)random_next(random) * bound;
    while (__builtin_expect((uint64_t)product < bound, 0) && (uint64_t)product < -bound % bound)
        product = (__uint128_t)random_next(random) * bound;
    return (uint64_t)(product >> 64);
}

/* Uniform in [0, 1). */
static inline double random_fraction(struct random *random) {
    return (double)(random_next(random) >> 11) * 0x1p-53;
}

#endif
