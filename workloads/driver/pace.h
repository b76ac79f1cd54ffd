/* When one thread's calls are due. A call's latency counts from then, so that a stall shows in
 * every call that it delayed, and not only in the one that met it. A list of rates is run in steps,
 * which all threads begin together. Times are in nanoseconds. */
#ifndef CONTEND_WORKLOADS_DRIVER_PACE_H
#define CONTEND_WORKLOADS_DRIVER_PACE_H

#include "workloads/driver/team.h"
#include "workloads/random/random.h"

struct pace_step {
    struct latencies latencies;
    uint64_t calls, succeeded;
    double seconds;
    bool kept_up;
};

struct pace {
    struct team *team;
    unsigned thread;
    uint64_t wanted;           /* calls in a step, unless that has a duration */
    const uint64_t *due_times; /* one for each, from the step's start; NULL to follow the rate */

    struct random random;
    unsigned step;
    uint64_t origin, horizon, cut_off; /* the first by the clock, and the others from it */
    double gap, due;                   /* between two calls on average; and of the next call */
    uint64_t now, caught_up_at;        /* from the origin */
    bool has_drawn;
    struct pace_step *steps;
};

/* Set the first four fields, and `steps`. */
void pace_begin(struct pace *pace, uint64_t origin);
/* Whether another call is due, in this step or a later one. */
bool pace_has_next(struct pace *pace);
/* Returns when that call is due, with the clock's time. */
uint64_t pace_await(struct pace *pace);
/* It has returned at `now`, by the clock. */
void pace_note_call(struct pace *pace, uint64_t now, uint64_t succeeded);
/* For a thread that leaves early, so that the others do not wait for it. */
void pace_end(struct pace *pace);

#endif
