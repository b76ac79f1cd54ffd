/* What the repeats of one measurement say together. */
#ifndef CONTEND_RUNNER_ANALYSIS_STATISTICS_H
#define CONTEND_RUNNER_ANALYSIS_STATISTICS_H

#include <stdbool.h>
#include <stddef.h>

/* Whatever too few values leave undefined is NAN. */
struct statistics {
    size_t count;
    double mean, median, least, most;
    double deviation; /* the sample's standard deviation */
    double margin;    /* the 95% confidence interval of the mean is mean ± margin */
};

/* Sorts `values`. */
struct statistics statistics_of(double *values, size_t count);

/* The t for which Student's distribution has this weight between -t and t. */
double student_t(double weight, size_t degrees_of_freedom);
/* The t for 95%, quickly. */
double student_t95(size_t degrees_of_freedom);

/* The deviation as a share of the mean, in the form of a mean with as much error. That error is
 * the one of normally distributed repeats. */
struct statistics statistics_spread(struct statistics sample);

/* `sample` in units of the baseline's mean. The two relative margins add in quadrature. */
struct statistics statistics_ratio(struct statistics sample, struct statistics baseline);

/* False if either has no interval. */
bool statistics_overlap(struct statistics first, struct statistics second);

#endif
