/* A seeded shuffle of the numbers below a size that takes no memory: it orders a prefill. */
#ifndef CONTEND_WORKLOADS_RANDOM_PERMUTATION_H
#define CONTEND_WORKLOADS_RANDOM_PERMUTATION_H

#include "workloads/random/random.h"

#define PERMUTATION_ROUNDS 4

struct permutation {
    uint64_t size;
    uint64_t mask; /* of the least power of two that holds the size */
    unsigned shift;
    uint64_t multiplier[PERMUTATION_ROUNDS], offset[PERMUTATION_ROUNDS];
};

static inline struct permutation permutation_seeded(uint64_t size, uint64_t seed) {
    unsigned bits = size > 1 ? 64 - (unsigned)__builtin_clzll(size - 1) : 1;
    struct permutation permutation = {
        .size = size, .mask = UINT64_MAX >> (64 - bits), .shift = (bits + 1) / 2};
    struct random random = random_seeded(seed);
    for (unsigned round = 0; round < PERMUTATION_ROUNDS; round++) {
        permutation.multiplier[round] = random_next(&random) | 1;
        permutation.offset[round] = random_next(&random);
    }
    return permutation;
}

/* Each round permutes the power of two. Going on until the number is back below the size follows
 * that permutation's cycle, and so permutes the size. */
static inline uint64_t permutation_at(const struct permutation *permutation, uint64_t number) {
    do {
        for (unsigned round = 0; round < PERMUTATION_ROUNDS; round++) {
            number = number * permutation->multiplier[round] + permutation->offset[round];
            number &= permutation->mask;
            number ^= number >> permutation->shift;
        }
    } while (number >= permutation->size);
    return number;
}

#endif
