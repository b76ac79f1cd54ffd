/* Random numbers for a short run of draws inside the clock: Overton's RomuDuoJr, at three
 * operations a number. It promises no period, so each run takes a new state from a generator that
 * does.
 *
 * A step permutes the states. So in a run that starts from a uniform state, each number is exactly
 * uniform, and independent of the one before it and of the one that burst_second adds to it.
 */
#ifndef CONTEND_WORKLOADS_RANDOM_BURST_H
#define CONTEND_WORKLOADS_RANDOM_BURST_H

#include "workloads/random/random.h"

struct burst {
    uint64_t next, hidden;
};

static inline struct burst burst_from(struct random *random) {
    uint64_t first = random_next(random);
    return (struct burst){first, random_next(random)};
}

static inline uint64_t burst_next(struct burst *burst) {
    uint64_t number = burst->next;
    burst->next = burst->hidden * UINT64_C(15241094284759029579);
    burst->hidden = rotate_left(burst->hidden - number, 27);
    return number;
}

/* Another number for the draw that burst_next has just served, at no cost. It is a multiple of a
 * number still to come, so only its high bits should be used. */
static inline uint64_t burst_second(const struct burst *burst) {
    return burst->hidden;
}

#endif
