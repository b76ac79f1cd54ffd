/* Exactly uniform keys, many at a time. The method is random_below's, with its division done
 * beforehand: a wide range would need it often. */
#ifndef CONTEND_WORKLOADS_RANDOM_UNIFORM_H
#define CONTEND_WORKLOADS_RANDOM_UNIFORM_H

#include "workloads/random/burst.h"

#include <stddef.h>

struct uniform {
    uint64_t size;
    uint64_t surplus; /* 2^64 modulo the size: so many random numbers are rejected */
};

static inline struct uniform uniform_below(uint64_t size) {
    return (struct uniform){size, -size % size};
}

static inline void uniform_draw(struct uniform uniform, struct random *random, uint64_t *keys,
                                size_t count) {
    struct burst burst = burst_from(random);
    for (size_t i = 0; i < count; i++) {
        __uint128_t product;
        do
            product = (__uint128_t)burst_next(&burst) * uniform.size;
        while (__builtin_expect((uint64_t)product < uniform.surplus, 0));
        keys[i] = (uint64_t)(product >> 64);
    }
}

#endif
