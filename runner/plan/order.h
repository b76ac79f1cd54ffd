/* The order of a plan's trials.
 *
 * Repeats are the outer loop. Within one, the trials that are compared make a round: the structures
 * at one point, in shuffled order, and those at the points that a claim or a speed-up divides by
 * it.
 */
#ifndef CONTEND_RUNNER_PLAN_ORDER_H
#define CONTEND_RUNNER_PLAN_ORDER_H

#include "runner/plan/plan.h"

/* Gives each point its round, and lists the trials. */
void plan_order_trials(struct plan *plan, uint64_t seed);
/* Puts further trials, of struct planned_trial, in that order. */
void trials_put_in_order(GArray *trials, uint64_t seed);

#endif
