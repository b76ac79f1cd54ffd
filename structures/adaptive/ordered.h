/* The scan of dcveb-adaptive, of which the four ordered queries are special cases.
 *
 * It deals with one leaf or gap at a time, and finds each from the top. To go through falling keys
 * it complements them, by a `flip` of all ones: the scan's keys are then those complements.
 *
 * A leaf that is not frozen is in the tree, and answers for all slots that lead to it. An empty
 * slot answers for its keys if its node is not detached afterwards. So each key is met at a moment
 * of its own (CONTEND_PER_KEY).
 */
#ifndef CONTEND_ADAPTIVE_ORDERED_H
#define CONTEND_ADAPTIVE_ORDERED_H

#include "adaptive/leaves.h"
#include "support/scan.h"

#define RISING UINT64_C(0)
#define FALLING UINT64_MAX
#define MOST_SLOTS_FETCHED_AHEAD 32

enum progress {
    FINISHED,
    GOES_ON,
    HELD_UP /* by a change of shape */
};

/* In the scan's keys. */
ALWAYS_INLINE uint64_t end_of(struct node *node, size_t index, uint64_t flip) {
    return flip ? ~slot_low(node, index) : slot_last(node, index);
}

/* The farthest slot of its group that, like all on the way, holds what this one does. */
ALWAYS_INLINE size_t end_of_run(struct place place, uint64_t flip) {
    struct stretch ahead = group_around(place.node, place.index);
    *(flip ? &ahead.last : &ahead.first) = place.index;
    struct stretch run = run_around(ahead, place.index, place.link);
    return flip ? run.first : run.last;
}

/* The farthest slot before the next group that has a child. `index` ends a group. */
ALWAYS_INLINE size_t end_of_empty_groups(struct node *node, size_t index, uint64_t flip) {
    size_t group = index / GROUP_SLOTS, words = tail_words(node->size) - 1;
    uint64_t ahead = flip ? summary_bit(group) - 1 : ~UINT64_C(1) << group % 64;
    for (size_t word = group / 64; word < words; word += flip | 1, ahead = UINT64_MAX) {
        ahead &= atomic_load_explicit(summary_word(node, 64 * word), memory_order_seq_cst);
        if (ahead && flip)
            return (64 * word + 64 - (size_t)__builtin_clzll(ahead)) * GROUP_SLOTS;
        if (ahead)
            return (64 * word + (size_t)__builtin_ctzll(ahead)) * GROUP_SLOTS - 1;
    }
    return flip ? 0 : node->size - 1;
}

ALWAYS_INLINE enum progress pass_gap(struct place place, struct scan *scan, uint64_t flip) {
    uint64_t end = end_of(place.node, place.index, flip);
    if (place.link) {
        struct node *beside = node_of(place.link);
        uint64_t start = flip ? ~beside->last : beside->low;
        end = start > scan->next ? start - 1 : end;
    } else {
        size_t index = end_of_run(place, flip);
        if ((index + !flip) % GROUP_SLOTS == 0)
            index = end_of_empty_groups(place.node, index, flip);
        end = end_of(place.node, index, flip);
    }
    return is_detached(place.node) ? HELD_UP : scan_pass(scan, end);
}

ALWAYS_INLINE enum progress scan_bucket(struct place place, struct scan *scan, uint64_t flip) {
    struct bucket *bucket = bucket_of(place.link);
    bucket_prefetch(bucket);
    uint64_t end = end_of(place.node, end_of_run(place, flip), flip);
    end = end < scan->last ? end : scan->last;
    struct contend_entry spare[BUCKET_ENTRIES], *out = scan->entries + scan->count;
    size_t room = scan->capacity - scan->count;
    uint64_t state = state_of(bucket);
    unsigned count =
        bucket_read(bucket, state, flip, scan->next, end, room < BUCKET_ENTRIES ? spare : out);
    if (!still_holds(bucket, state))
        return HELD_UP;
    for (unsigned i = 0; room < BUCKET_ENTRIES && i < count && i < room; i++)
        out[i] = spare[i];
    scan->count += count < room ? count : room;
    return count < room && scan_pass(scan, end);
}

/* A vacant cell's entry is overwritten by the next, which spares a branch. */
ALWAYS_INLINE enum progress scan_block(struct block *block, struct scan *scan, uint64_t flip) {
    uint64_t end = scan->next | (BLOCK_KEYS - 1);
    end = end < scan->last ? end : scan->last;
    for (; scan->count < scan->capacity; scan->next++) {
        uint64_t cell = cell_of(block, scan->next ^ flip);
        if (__builtin_expect(cell == CLOSED, false))
            return HELD_UP;
        scan->entries[scan->count] = (struct contend_entry){scan->next, ~cell};
        scan->count += cell != VACANT;
        if (scan->next == end)
            return scan_pass(scan, end) && scan->count < scan->capacity;
    }
    return FINISHED;
}

/* Asks for the leaves that a rising scan will reach next, so that their cache misses overlap. */
static inline void fetch_ahead(struct place place, const struct scan *scan, uint64_t *fetched_to) {
    struct node *node = place.node;
    size_t room = scan->capacity - scan->count;
    size_t slots =
        kind_of(place.link) == BLOCK ? room / (BLOCK_KEYS / 2) : room / (USUAL_ENTRIES / 3 + 1);
    slots = slots < MOST_SLOTS_FETCHED_AHEAD ? slots : MOST_SLOTS_FETCHED_AHEAD;
    if (*fetched_to > slot_last(node, place.index) && *fetched_to - scan->next > (slots / 2)
                                                                                     << node->shift)
        return;
    size_t last = index_of(node, scan->last < node->last ? scan->last : node->last);
    last = place.index + slots < last ? place.index + slots : last;
    size_t index = *fetched_to > scan->next && *fetched_to <= node->last
                       ? index_of(node, *fetched_to)
                       : place.index;
    while (index++ < last) {
        void *leaf = address_of(atomic_load_explicit(&node->slots[index], memory_order_relaxed));
        __builtin_prefetch(leaf);
        bucket_prefetch(leaf);
    }
    *fetched_to = slot_last(node, last);
}

ALWAYS_INLINE void scan_from(struct node *holder, struct scan *scan, uint64_t flip) {
    struct backoff backoff = {0};
    uint64_t fetched_to = 0;
    for (enum progress progress = GOES_ON; progress != FINISHED;) {
        struct place place = locate(holder, scan->next ^ flip);
        if (scan->capacity > 1)
            fetch_ahead(place, scan, &fetched_to);
        if (kind_of(place.link) == BUCKET)
            progress = scan_bucket(place, scan, flip);
        else if (kind_of(place.link) == BLOCK)
            progress = scan_block(block_of(place.link), scan, flip);
        else
            progress = pass_gap(place, scan, flip);
        if (progress == HELD_UP)
            backoff_wait(&backoff);
    }
}

#endif
