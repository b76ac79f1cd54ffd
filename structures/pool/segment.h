/* A segment: a sequence of elements with add, remove and split in constant time. Not thread-safe.
 *
 *     oldest   front      leaving           arriving          back    newest
 *              a span     a tree of         a tree of         a span
 *                         full blocks       full blocks
 *
 * Elements are added to the back, which joins `arriving` when it is a full block. A stack takes
 * from the same end, and never uses `leaving`. A queue takes from the front, which it refills from
 * `leaving`; when that runs out, `arriving` takes its place.
 *
 * Invariants: the front has a block only while it has elements; the back is less than a whole
 * block, counting its room, only while both trees are empty; a spare level is at most twice as wide
 * as the trees have nodes.
 */
#ifndef CONTEND_POOL_SEGMENT_H
#define CONTEND_POOL_SEGMENT_H

#include "pool/level_tree.h"
#include "pool/span.h"

#include <string.h>

/* All zeros is empty. */
struct segment {
    struct span back, front;
    struct level_tree arriving, leaving;
    struct block *spare_block;
    struct level *spare_level;
};

static inline size_t segment_blocks(const struct segment *segment) {
    return tree_size(&segment->leaving) + tree_size(&segment->arriving);
}

static inline size_t segment_size(const struct segment *segment) {
    return span_size(&segment->front) + segment_blocks(segment) * BLOCK_ELEMENTS +
           span_size(&segment->back);
}

static inline void limit_spare_level(struct segment *segment) {
    // NOLINTNEXTLINE(clang-analyzer-unix.Malloc): a level becomes the spare only once
    if (segment->spare_level && segment->spare_level->width > 2 * segment_blocks(segment)) {
        free(segment->spare_level);
        segment->spare_level = NULL;
    }
}

/* Replaces a back that has no room. False if there is no memory. */
static __attribute__((noinline)) bool renew_back(struct segment *segment) {
    if (!segment->spare_block)
        segment->spare_block = malloc(sizeof(struct block));
    struct block *block = segment->spare_block;
    if (!block)
        return false;
    struct span *back = &segment->back;
    size_t size = span_size(back);
    if (size == BLOCK_ELEMENTS &&
        !tree_append(&segment->arriving, back->block, &segment->spare_level))
        return false;

    segment->spare_block = NULL;
    atomic_init(&block->holders, 1);
    struct span fresh = span_of_block(block, 0);
    if (size == 0) {
        span_release(back, &segment->spare_block);
    } else if (size < BLOCK_ELEMENTS && !segment->front.block) {
        segment->front = *back;
    } else if (size < BLOCK_ELEMENTS) {
        /* A split left two part blocks, and a tree takes only full ones. */
        memcpy(fresh.low, back->low, size * sizeof *back->low);
        fresh.high += size;
        span_release(back, &segment->spare_block);
    }
    *back = fresh;
    return true;
}

static inline bool segment_has_room(const struct segment *segment) {
    return segment->back.high != segment->back.limit;
}

/* False if there is no memory. */
static inline bool segment_add(struct segment *segment, uint64_t element) {
    if (!segment_has_room(segment) && !renew_back(segment))
        return false;
    *segment->back.high++ = element;
    return true;
}

static inline void release_front_if_empty(struct segment *segment) {
    if (segment->front.low == segment->front.high)
        span_release(&segment->front, &segment->spare_block);
}

static __attribute__((noinline, unused)) uint64_t take_before_back(struct segment *segment) {
    if (tree_size(&segment->arriving) == 0) {
        uint64_t element = *--segment->front.high;
        release_front_if_empty(segment);
        return element;
    }
    span_release(&segment->back, &segment->spare_block);
    segment->back =
        span_of_block(tree_take_last(&segment->arriving, &segment->spare_level), BLOCK_ELEMENTS);
    limit_spare_level(segment);
    return *--segment->back.high;
}

/* For a stack that is not empty. */
static inline uint64_t segment_take_newest(struct segment *segment) {
    if (segment->back.high == segment->back.low)
        return take_before_back(segment);
    return *--segment->back.high;
}

static __attribute__((noinline)) void refill_front(struct segment *segment) {
    if (tree_size(&segment->leaving) == 0) {
        segment->leaving = segment->arriving;
        segment->arriving = (struct level_tree){0};
    }
    segment->front =
        span_of_block(tree_take_first(&segment->leaving, &segment->spare_level), BLOCK_ELEMENTS);
    limit_spare_level(segment);
}

/* The span that has the oldest element. */
static inline struct span *oldest_span(struct segment *segment) {
    if (segment->front.block)
        return &segment->front;
    if (segment_blocks(segment) == 0)
        return &segment->back;
    refill_front(segment);
    return &segment->front;
}

/* For a queue that is not empty. */
static inline uint64_t segment_take_oldest(struct segment *segment) {
    struct span *span = oldest_span(segment);
    // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): the oldest span has an element
    uint64_t element = *span->low++;
    if (span == &segment->front)
        release_front_if_empty(segment);
    return element;
}

static inline struct span cut_oldest(struct segment *segment, size_t most) {
    struct span *span = oldest_span(segment);
    struct span cut = span_cut(span, span_size(span) < most ? span_size(span) : most);
    release_front_if_empty(segment);
    return cut;
}

/* Moves part of a segment that is not empty to one that is, without copying or allocating. Each
 * ends with at least a third, except that a lone element moves. Both keep their order. */
static inline void segment_split(struct segment *donor, struct segment *taker) {
    size_t size = segment_size(donor);
    if (segment_blocks(donor) < 2) {
        /* The older half, which lies in at most two spans. */
        size_t wanted = (size + 1) / 2;
        taker->front = cut_oldest(donor, wanted);
        wanted -= span_size(&taker->front);
        if (wanted > 0) {
            span_release(&taker->back, &taker->spare_block);
            taker->back = cut_oldest(donor, wanted);
        }
        return;
    }
    /* The taker gets half of the blocks, rounded up, and the front if that evens the shares. */
    bool rounded_up = tree_size(&donor->leaving) % 2;
    taker->leaving = tree_split(&donor->leaving, true, &donor->spare_level);
    taker->arriving = tree_split(&donor->arriving, !rounded_up, &donor->spare_level);
    limit_spare_level(donor);
    if (2 * segment_blocks(taker) * BLOCK_ELEMENTS + span_size(&donor->front) < size) {
        taker->front = donor->front;
        donor->front = (struct span){0};
    }
    if (taker->back.block && taker->back.limit - taker->back.low < BLOCK_ELEMENTS)
        span_release(&taker->back, &taker->spare_block);
}

/* Frees what is kept only for later adds. */
static inline void segment_trim(struct segment *segment) {
    if (span_size(&segment->back) == 0)
        span_release(&segment->back, &segment->spare_block);
    // NOLINTBEGIN(clang-analyzer-unix.Malloc): only its last user makes either the spare
    free(segment->spare_block);
    free(segment->spare_level);
    // NOLINTEND(clang-analyzer-unix.Malloc)
    segment->spare_block = NULL;
    segment->spare_level = NULL;
}

static inline void segment_destroy(struct segment *segment) {
    while (segment->front.block || segment_blocks(segment) > 0)
        span_release(oldest_span(segment), &segment->spare_block);
    span_release(&segment->back, &segment->spare_block);
    segment_trim(segment);
}

#endif
