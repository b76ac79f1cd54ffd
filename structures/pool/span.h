/* Blocks of elements, and spans: the part of a block that one segment holds. */
#ifndef CONTEND_POOL_SPAN_H
#define CONTEND_POOL_SPAN_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

/* A block of 2 KiB. With a smaller one, few elements make a deep tree. */
#ifndef BLOCK_ELEMENTS
#define BLOCK_ELEMENTS 255
#endif
_Static_assert(BLOCK_ELEMENTS >= 2, "a full block must have only one holder");

struct block {
    atomic_size_t holders; /* the spans in it; 1 for a block in a tree */
    uint64_t elements[BLOCK_ELEMENTS];
};

/* Has elements from low to before high, and room from there to limit. All zeros has no block. */
struct span {
    uint64_t *low, *high, *limit;
    struct block *block;
};

static inline size_t span_size(const struct span *span) {
    return span->block ? (size_t)(span->high - span->low) : 0;
}

static inline struct span span_of_block(struct block *block, size_t size) {
    uint64_t *low = block->elements;
    return (struct span){low, low + size, low + BLOCK_ELEMENTS, block};
}

/* Returns the oldest `size` elements as a span of their own, in the same block. */
static inline struct span span_cut(struct span *span, size_t size) {
    atomic_fetch_add_explicit(&span->block->holders, 1, memory_order_relaxed);
    span->low += size;
    return (struct span){span->low - size, span->low, span->low, span->block};
}

/* The last holder keeps the block as its `spare`, or frees it if it has one. */
static inline void span_release(struct span *span, struct block **spare) {
    struct block *block = span->block;
    *span = (struct span){0};
    /* Orders every holder's use of the block before its reuse by the last. */
    if (!block || atomic_fetch_sub_explicit(&block->holders, 1, memory_order_acq_rel) > 1)
        return;
    if (*spare)
        free(block);
    else
        *spare = block;
}

#endif
