/* Taking from another thread's segment, and making sure that no segment has anything to take.
 *
 * Finding each segment empty in turn proves nothing: a steal may carry an element from one that is
 * still to be looked at to one that has been. There are two remedies. is_surely_empty only reads,
 * and gives up if any steal moved elements meanwhile. sweep cannot fail: while it runs, a steal
 * takes only the element that it returns, so that the others stay where they are.
 */
#ifndef CONTEND_POOL_STEAL_H
#define CONTEND_POOL_STEAL_H

#include "pool/collision.h"
#include "pool/seats.h"
#include "pool/variant.h"

static inline uint64_t take_one(struct segment *segment) {
    return variant->has_queues ? segment_take_oldest(segment) : segment_take_newest(segment);
}

/* With the donor locked, which had `size` elements and has lost `share` of them. */
static inline void record_steal(struct seat *thief, struct seat *donor, size_t size, size_t share) {
    seat_set_size(donor, size - share);
    if (size == share && donor->is_vacant)
        segment_trim(&donor->segment);
    thief->tallies[STEALS]++;
    thief->tallies[STOLEN] += share;
}

/* With both seats locked, and the thief's empty. */
static inline uint64_t take_share(struct seat *thief, struct seat *donor, size_t size) {
    struct pool *pool = thief->pool;
    uint64_t element;
    size_t share = 1;
    /* A sweep that has been to either seat is seen here, by way of that seat's lock. */
    if (size <= 2 || atomic_load_explicit(&pool->sweepers, memory_order_relaxed) > 0) {
        element = take_one(&donor->segment);
    } else {
        segment_split(&donor->segment, &thief->segment);
        share = segment_size(&thief->segment);
        element = take_one(&thief->segment);
        /* In this order: whoever sees the donor's loss sees the move counted, and whoever has seen
         * it counted sees the thief's gain. */
        seat_set_size(thief, share - 1);
        atomic_fetch_add_explicit(&pool->moves, 1, memory_order_release);
    }
    record_steal(thief, donor, size, share);
    return element;
}

/* The thief's segment is empty, and stays so until it steals, since only its owner fills one. */
static inline bool steal(struct seat *thief, struct seat *donor, uint64_t *element) {
    /* In the order of their addresses, since two threads may pick each other. */
    bool thief_first = (uintptr_t)thief < (uintptr_t)donor;
    lock_counting(&(thief_first ? thief : donor)->lock, &thief->tallies[COLLISIONS]);
    lock_counting(&(thief_first ? donor : thief)->lock, &thief->tallies[COLLISIONS]);
    size_t size = seat_size(donor);
    if (size > 0)
        *element = take_share(thief, donor, size);
    spinlock_release(&donor->lock);
    spinlock_release(&thief->lock);
    return size > 0;
}

/* A search's visit to a segment. It leaves the lock of an empty one alone. */
static inline bool probe(struct seat *thief, unsigned number, uint64_t *element) {
    struct seat *donor = seat_at(thief->pool, number);
    return donor != thief && seat_size(donor) > 0 && steal(thief, donor, element);
}

/* True only if no element was in the pool throughout the call. */
static inline bool is_surely_empty(struct seat *self) {
    struct pool *pool = self->pool;
    uint64_t moves = atomic_load_explicit(&pool->moves, memory_order_acquire);
    unsigned seats = seat_count(pool), number = self->witness;
    for (unsigned left = seats; left > 0; left--, number = number + 1 < seats ? number + 1 : 0) {
        if (number == self->number)
            continue;
        self->tallies[CONFIRM_STEPS]++;
        if (seat_size(seat_at(pool, number)) > 0) {
            self->witness = number;
            return false;
        }
    }
    return atomic_load_explicit(&pool->moves, memory_order_relaxed) == moves;
}

/* Takes an element, unless none was in the pool throughout the call. */
static inline bool sweep(struct seat *self, uint64_t *element) {
    struct pool *pool = self->pool;
    atomic_fetch_add_explicit(&pool->sweepers, 1, memory_order_relaxed);
    self->tallies[SWEEPS]++;
    bool found = false;
    /* The count is read anew: a steal that was under way may have filled a seat made since. */
    for (unsigned number = 0; !found && number < seat_count(pool); number++) {
        if (number == self->number)
            continue;
        self->tallies[CONFIRM_STEPS]++;
        found = steal(self, seat_at(pool, number), element);
    }
    atomic_fetch_sub_explicit(&pool->sweepers, 1, memory_order_relaxed);
    return found;
}

#endif
