/* What a view shows of the results: one value for each configuration and series, before the values
 * are sorted into grids. */
#ifndef CONTEND_RUNNER_VIEWS_SAMPLES_H
#define CONTEND_RUNNER_VIEWS_SAMPLES_H

#include "runner/experiment/figure_spec.h"
#include "runner/views/terms.h"

/* Stands between a structure and the case or measure that makes a series of it. */
#define SERIES_JOINT ": "

/* A speed-up, its growth and its ratio to a baseline each double the terms. */
#define MOST_TERMS 8

/* What a value that is shown was made from. A single repeat has no terms. */
struct derivation {
    unsigned count;
    struct term terms[MOST_TERMS];
};

struct sample {
    const struct configuration *configuration;
    /* In the view's own order. That by structure ranks the series. */
    guint64 rank[BY_MEASURE + 1];
    const char *series; /* interned, so that names compare as pointers */
    const struct formula *formula;
    struct statistics y;
    struct derivation derivation;
};

/* Over the repeats. Its count is 0 if `formula` is NULL. */
struct statistics samples_evaluate(const struct results *results,
                                   const struct configuration *configuration,
                                   const struct formula *formula);
/* Divides a derivation by another. If the rows of the quotient pair, their statistics replace `y`,
 * which is to hold the quotient of the means. */
void derivation_divide(struct derivation *derivation, const struct derivation *divisor,
                       const struct results *results, struct statistics *y);

/* Of struct sample; each has a value. */
GArray *samples_select(const struct results *results, const struct view *view);

/* Whether the results have the one-thread values that the view's speed-ups are over. If not, each
 * structure's own stand in. */
bool samples_have_reference(const struct results *results, const struct view *view);

#endif
