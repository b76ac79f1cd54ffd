/* What a change between two runs has in common, and what is one structure's own. A machine that is
 * slower for a whole run moves every cell; only a comparison within each run sees through that. */
#ifndef CONTEND_RUNNER_COMPARE_MOVEMENT_H
#define CONTEND_RUNNER_COMPARE_MOVEMENT_H

#include "runner/compare/comparison.h"
#include "runner/text/formula.h"

/* How the ratios of some cells lie as a whole. */
struct shift {
    unsigned cells;
    unsigned alike; /* those on the median's side of 1 */
    double median;  /* NAN without cells */
    bool general;   /* it is large enough, and enough cells share it, to be told */
};

/* With `only_rates`, of the cells whose measure is something per second. */
struct shift shift_of(const struct pair *pairs, unsigned count, bool only_rates);
bool measure_is_rate(const char *measure);

/* For the pairs of one experiment from `first` on, which both sides have: fills in their
 * `relative`, and adds to the comparison's `movements`. */
void movements_find(struct comparison *comparison, unsigned first,
                    const struct results *const results[SIDES],
                    struct formula *const formulas[SIDES]);

#endif
