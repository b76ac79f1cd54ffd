/* How near a team's processors are to each other at one moment.
 *
 * A virtual machine's host moves its processors between cores that share a cache and cores that do
 * not, and may put two on one core. Each such state lasts for seconds, and has its own speeds.
 */
#ifndef CONTEND_WORKLOADS_DRIVER_MACHINE_STATE_H
#define CONTEND_WORKLOADS_DRIVER_MACHINE_STATE_H

#include <math.h>
#include <stdbool.h>

/* Hand-offs that differ by this factor are of two states; docs/states.md has measured ones. */
#define STATE_GAP 1.5
/* Arithmetic that fills a core takes twice as long when two threads share one, and no longer on
 * two cores. */
#define LEAST_SHARING_OF_ONE_CORE 1.4

struct machine_state {
    double handoff_ns;   /* that a cache line takes from one processor to another; 0 if unknown */
    double core_sharing; /* the time of arithmetic on both at once, over that on one alone */
};

static inline bool state_shares_core(struct machine_state state) {
    return state.core_sharing >= LEAST_SHARING_OF_ONE_CORE;
}

static inline bool states_are_alike(struct machine_state first, struct machine_state second) {
    return first.handoff_ns < STATE_GAP * second.handoff_ns &&
           second.handoff_ns < STATE_GAP * first.handoff_ns &&
           state_shares_core(first) == state_shares_core(second);
}

#endif
