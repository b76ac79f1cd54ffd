/* A quantity worked out from means, with what the noise between their repeats leaves open. */
#ifndef CONTEND_RUNNER_ANALYSIS_ESTIMATE_H
#define CONTEND_RUNNER_ANALYSIS_ESTIMATE_H

#include "runner/analysis/statistics.h"

#define USUAL_CONFIDENCE 0.95

struct estimate {
    double value;   /* NAN if the means do not define it */
    double error;   /* the standard error; NAN if a mean has one repeat */
    size_t degrees; /* of freedom, after Welch and Satterthwaite, rounded down */
    bool relative;  /* the error is that of the value's logarithm */
};

struct interval {
    double low, high; /* NAN if there is none */
};

/* A mean, and the power to which it is raised. */
struct factor {
    struct statistics of;
    double power;
};

struct estimate estimate_mean(struct statistics sample);
struct estimate estimate_ratio(struct statistics sample, struct statistics baseline);
/* The product of independent factors, whose means must be above 0. */
struct estimate estimate_product(const struct factor *factors, size_t count);
/* The b for which the means follow a * x^b best, by least squares on the logarithms. */
struct estimate estimate_exponent(const struct statistics *samples, const double *x, size_t count);

struct interval estimate_interval(struct estimate estimate, double confidence);

#endif
