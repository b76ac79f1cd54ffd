/* The numbers that depend on what a thread has inserted so far: rising keys, appended records, and
 * the latest of those.
 *
 * Of T threads, thread t owns every Tth new number, so no counter is shared.
 */
#ifndef CONTEND_WORKLOADS_MAP_FRONTIER_H
#define CONTEND_WORKLOADS_MAP_FRONTIER_H

#include "structures/support/cache_line.h"

#include <stdatomic.h>
#include <stdint.h>

struct frontier {
    /* The thread's `next`, as it was when it had made all calls drawn until then. */
    alignas(CACHE_LINE) _Atomic uint64_t shown;

    alignas(CACHE_LINE) uint64_t oldest, next; /* its own numbers in the map, and the one after */
    unsigned thread, threads;
    uint64_t *seen; /* of each thread's `shown`; NULL unless the latest records are drawn */
    unsigned last_seen;
};

/* The numbers below `start` count as inserted. */
static inline uint64_t frontier_first_own(uint64_t start, unsigned thread, unsigned threads) {
    return start + (thread + threads - start % threads) % threads;
}

static inline uint64_t frontier_advance(struct frontier *frontier) {
    frontier->next += frontier->threads;
    return frontier->next - frontier->threads;
}

/* If the thread has no number left in the map, this is one that is absent. */
static inline uint64_t frontier_retreat(struct frontier *frontier) {
    uint64_t oldest = frontier->oldest;
    frontier->oldest += oldest < frontier->next ? frontier->threads : 0;
    return oldest;
}

/* Once for each block of calls. Looking at one other thread each time keeps the cost from growing
 * with the threads. Acquire and release put an append before the reads of its record. */
static inline void frontier_exchange_news(struct frontier *all, struct frontier *own) {
    atomic_store_explicit(&own->shown, own->next, memory_order_release);
    if (own->threads == 1)
        return;
    do
        own->last_seen = (own->last_seen + 1) % own->threads;
    while (own->last_seen == own->thread);
    own->seen[own->last_seen] =
        atomic_load_explicit(&all[own->last_seen].shown, memory_order_acquire);
}

/* The record that is `rank` places before the newest. Ranks go round the threads, from this one. */
static inline uint64_t frontier_latest(const struct frontier *frontier, uint64_t rank) {
    uint64_t threads = frontier->threads, back = (rank / threads + 1) * threads;
    uint64_t owner = (frontier->thread + rank) % threads;
    uint64_t next = owner == frontier->thread ? frontier->next : frontier->seen[owner];
    return next >= back ? next - back : 0;
}

#endif
