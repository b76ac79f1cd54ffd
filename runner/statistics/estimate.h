/* Ratios, products and exponents of independent means, and the intervals of all these. */
#ifndef CONTEND_RUNNER_STATISTICS_ESTIMATE_H
#define CONTEND_RUNNER_STATISTICS_ESTIMATE_H

#include "runner/statistics/statistics.h"

#define USUAL_CONFIDENCE 0.95

struct interval {
    double low, high; /* NAN if there is none */
};

/* A mean, and the power to which it is raised. */
struct factor {
    struct estimate of;
    double power;
};

struct estimate estimate_ratio(struct statistics sample, struct statistics baseline);
/* The product of independent factors, with Welch and Satterthwaite's degrees of freedom, rounded
 * down. They must be above 0, but for a lone mean, and for a numerator that is always 0. */
struct estimate estimate_product(const struct factor *factors, size_t count);

/* The b for which values follow a * x^b best, by least squares on the logarithms, is the logarithm
 * of their product with these powers. False unless the x are above 0 and vary. */
bool exponent_powers(const double *x, size_t count, double *powers);
struct estimate estimate_logarithm(struct estimate product);

struct interval estimate_interval(struct estimate estimate, double confidence);
/* By more than rounding would. */
bool interval_excludes_one(struct interval interval);
/* Half the width of the 95% interval. */
double estimate_margin(struct estimate estimate);

/* `sample` in units of the baseline's mean, with the estimate of that ratio. */
struct statistics statistics_ratio(struct statistics sample, struct statistics baseline);
/* Whether the 95% intervals meet. False if either has none. */
bool statistics_overlap(struct statistics first, struct statistics second);

#endif
