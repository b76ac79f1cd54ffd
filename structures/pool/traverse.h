/* Procedure Traverse with round counters (Manber, section 4.2), for a tree of any arity.
 *
 * A node is "empty" to a searcher if its counter has reached the searcher's round: every leaf below
 * it has been asked to donate in that round. One step visits one node, as in the paper's Example 1.
 *
 * The tree is implicit in the seats' numbers, and grows with them. A node that would have only one
 * son is left out. The counters only steer the search and guard no data, so they are relaxed.
 */
#ifndef CONTEND_POOL_TRAVERSE_H
#define CONTEND_POOL_TRAVERSE_H

#include "pool/steal.h"

enum step {
    STEP_ONWARD,
    STEP_FOUND,
    STEP_ROUND_OVER
};

static inline unsigned second_son_start(struct subtree node) {
    return node.first + node.width / variant->arity;
}

static inline _Atomic uint64_t *counter_of(struct pool *pool, struct subtree node) {
    return node.width == 1 ? &seat_at(pool, node.first)->leaf_round
                           : &seat_at(pool, second_son_start(node))->inner_round;
}

static inline uint64_t round_of(struct pool *pool, struct subtree node) {
    return atomic_load_explicit(counter_of(pool, node), memory_order_relaxed);
}

/* Never lowers the counter, however long the searcher has slept. */
static inline void mark_empty(struct seat *self, struct subtree node, uint64_t seen) {
    _Atomic uint64_t *counter = counter_of(self->pool, node);
    while (seen < self->round &&
           !atomic_compare_exchange_strong_explicit(counter, &seen, self->round,
                                                    memory_order_relaxed, memory_order_relaxed))
        continue;
}

static inline struct subtree father_of(struct subtree node, unsigned leaves) {
    do {
        node.width *= variant->arity;
        node.first &= ~(node.width - 1);
    } while (second_son_start(node) >= leaves);
    return node;
}

static inline struct subtree son_of(struct subtree node, unsigned index, unsigned leaves) {
    struct subtree son = {node.first + index * (node.width / variant->arity),
                          node.width / variant->arity};
    while (son.width > 1 && second_son_start(son) >= leaves)
        son.width /= variant->arity;
    return son;
}

/* The leaf that lies in `node` as the searcher's own does in its subtree of that size. */
static inline struct subtree matching_descendant(const struct seat *self, struct subtree node,
                                                 unsigned leaves) {
    unsigned offset = self->number & (node.width - 1), present = leaves - node.first;
    // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a node's first leaf exists
    return (struct subtree){node.first + (offset < present ? offset : offset % present), 1};
}

/* Picks a son that is not yet empty, if there is one. Searchers that match different empty sons are
 * spread over the remaining ones; in a binary tree that leaves the brother. */
static inline bool choose_son(struct seat *self, struct subtree node, unsigned leaves) {
    unsigned son_width = node.width / variant->arity,
             own = self->number / son_width % variant->arity;
    struct subtree remaining[MOST_SONS];
    unsigned count = 0, rank = 0;
    for (unsigned index = 0; index < variant->arity && node.first + index * son_width < leaves;
         index++) {
        struct subtree son = son_of(node, index, leaves);
        if (round_of(self->pool, son) < self->round)
            remaining[count++] = son;
        else if (index < own)
            rank++;
    }
    if (count > 0)
        self->place = remaining[rank % count];
    return count > 0;
}

static inline enum step traverse_step(struct seat *self, uint64_t *element) {
    struct subtree node = self->place;
    unsigned leaves = seat_count(self->pool);
    uint64_t seen = round_of(self->pool, node);
    enum step step = STEP_ONWARD;
    self->tallies[SEARCH_STEPS]++;

    if (seen > self->round) {
        /* Others have finished the searcher's round, and it joins theirs. */
        self->round = seen;
        step = STEP_ROUND_OVER;
    } else if (seen < self->round) {
        if (node.width == 1) {
            if (probe(self, node.first, element))
                step = STEP_FOUND;
        } else if (self->descending) {
            self->place = matching_descendant(self, node, leaves);
            return STEP_ONWARD;
        } else if (choose_son(self, node, leaves)) {
            self->descending = true;
            return STEP_ONWARD;
        }
        mark_empty(self, node, seen);
    }

    /* At this point the node is empty. */
    self->descending = false;
    if (node.first > 0 || node.width < leaves) {
        self->place = father_of(node, leaves);
        return step;
    }
    self->tallies[ROUNDS] = self->round++;
    self->place = (struct subtree){self->number, 1};
    return STEP_ROUND_OVER;
}

/* Goes on from the last node visited, to a donor or to the end of the round. */
static inline bool tree_search(struct seat *self, uint64_t *element) {
    enum step step;
    do
        step = traverse_step(self, element);
    while (step == STEP_ONWARD);
    return step == STEP_FOUND;
}

#endif
