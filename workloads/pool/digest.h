/* What is kept of a multiset of elements: enough to tell it from another, in whatever order either
 * was seen, at one multiplication an element. */
#ifndef CONTEND_WORKLOADS_POOL_DIGEST_H
#define CONTEND_WORKLOADS_POOL_DIGEST_H

#include <stdbool.h>
#include <stdint.h>

struct digest {
    uint64_t count;
    uint64_t sum;  /* changes for certain if one element does */
    uint64_t hash; /* not linear, so that mistakes which cancel in the sum show here */
};

static inline void digest_note(struct digest *digest, uint64_t element) {
    __uint128_t square = (__uint128_t)element * element;
    digest->count++;
    digest->sum += element;
    digest->hash += (uint64_t)(square >> 64) ^ (uint64_t)square;
}

static inline void digest_merge(struct digest *digest, struct digest other) {
    digest->count += other.count;
    digest->sum += other.sum;
    digest->hash += other.hash;
}

static inline bool digests_equal(struct digest first, struct digest second) {
    return first.count == second.count && first.sum == second.sum && first.hash == second.hash;
}

#endif
