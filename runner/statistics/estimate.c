#include "runner/statistics/estimate.h"

#include <math.h>

#define ROUNDING 1e-12

static const struct estimate undefined = {NAN, NAN, 0, false};

struct estimate estimate_product(const struct factor *factors, size_t count) {
    if (count == 1 && factors->power == 1)
        return factors->of;
    double product = 1, variance = 0, spread_of_variance = 0;
    const struct estimate *zero = NULL;
    for (size_t i = 0; i < count; i++) {
        struct estimate mean = factors[i].of;
        if (mean.value == 0 && !(mean.error > 0) && factors[i].power == 1) {
            zero = &factors[i].of;
            continue;
        }
        if (!(mean.value > 0))
            return undefined;
        product = times_power(product, mean.value, factors[i].power);
        double part = pow(factors[i].power * mean.error / (mean.relative ? 1 : mean.value), 2);
        variance += part;
        spread_of_variance += part * part / (double)mean.degrees;
    }
    /* The small addend keeps a whole number from being rounded down by an error in the last bit. */
    double degrees = spread_of_variance > 0 ? variance * variance / spread_of_variance + 1e-9 : 1;
    return zero ? *zero : (struct estimate){product, sqrt(variance), (size_t)degrees, true};
}

struct estimate estimate_ratio(struct statistics sample, struct statistics baseline) {
    return estimate_product((struct factor[]){{sample.estimate, 1}, {baseline.estimate, -1}}, 2);
}

bool exponent_powers(const double *x, size_t count, double *powers) {
    double centre = 0, squares = 0;
    bool varies = false;
    for (size_t i = 0; i < count; i++) {
        centre += log(x[i]) / (double)count;
        varies |= x[i] != x[0];
    }
    for (size_t i = 0; i < count; i++)
        squares += pow(log(x[i]) - centre, 2);
    for (size_t i = 0; i < count; i++)
        powers[i] = (log(x[i]) - centre) / squares;
    return varies && isfinite(squares) && squares > 0;
}

struct estimate estimate_logarithm(struct estimate product) {
    if (!(product.value > 0 && product.value < INFINITY))
        return undefined;
    return (struct estimate){log(product.value), product.error, product.degrees, false};
}

struct interval estimate_interval(struct estimate estimate, double confidence) {
    if (isnan(estimate.error))
        return (struct interval){NAN, NAN};
    double margin =
        estimate.error * (confidence == USUAL_CONFIDENCE ? student_t95(estimate.degrees)
                                                         : student_t(confidence, estimate.degrees));
    return estimate.relative
               ? (struct interval){estimate.value / exp(margin), estimate.value * exp(margin)}
               : (struct interval){estimate.value - margin, estimate.value + margin};
}

bool interval_excludes_one(struct interval interval) {
    return interval.low > 1 + ROUNDING || interval.high < 1 - ROUNDING;
}

double estimate_margin(struct estimate estimate) {
    double margin = estimate.error * student_t95(estimate.degrees);
    return estimate.relative ? estimate.value * sinh(margin) : margin;
}

struct statistics statistics_ratio(struct statistics sample, struct statistics baseline) {
    double unit = baseline.mean;
    if (sample.count == 0 || !(unit > 0))
        return statistics_of(NULL, 0);
    return (struct statistics){.count = sample.count,
                               .mean = sample.mean / unit,
                               .median = sample.median / unit,
                               .least = sample.least / unit,
                               .most = sample.most / unit,
                               .deviation = sample.deviation / unit,
                               .estimate = estimate_ratio(sample, baseline)};
}

bool statistics_overlap(struct statistics first, struct statistics second) {
    struct interval one = estimate_interval(first.estimate, USUAL_CONFIDENCE);
    struct interval other = estimate_interval(second.estimate, USUAL_CONFIDENCE);
    return one.low <= other.high && other.low <= one.high;
}
