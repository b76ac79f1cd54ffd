#include "runner/statistics/paired.h"

#include <glib.h>
#include <math.h>
#include <stdlib.h>

/* Student's t is 12.7 for two repeats, against 4.3 for three. */
#define FEWEST_COMMON_REPEATS 3

int repeat_compare(const void *first, const void *second) {
    uint64_t left = ((const struct repeat *)first)->key,
             right = ((const struct repeat *)second)->key;
    return (left > right) - (left < right);
}

static const struct repeat *find_partner(struct repeats of, const struct repeat *repeat) {
    return bsearch(repeat, of.each, of.count, sizeof *of.each, repeat_compare);
}

/* A count may be 0 in some repeats, and has no logarithm there. Values are then replaced by those
 * whose logarithms follow the tangent at their mean. False if that mean is not above 0. */
static bool follow_tangent(double *values, size_t count) {
    double mean = 0;
    for (size_t i = 0; i < count; i++)
        mean += values[i] / (double)count;
    for (size_t i = 0; mean > 0 && i < count; i++)
        values[i] = mean * exp(values[i] / mean - 1);
    return mean > 0;
}

static struct statistics geometric_statistics(double *values, size_t count) {
    struct statistics result = statistics_of(values, count);
    for (size_t i = 0; i < count; i++)
        values[i] = log(values[i]);
    result.estimate = statistics_of(values, count).estimate;
    result.estimate.relative = true;
    /* By way of logarithms, 6 / 3 would not be exactly 2. */
    result.mean = result.least == result.most ? result.least : exp(result.estimate.value);
    result.estimate.value = result.mean;
    return result;
}

/* With a 0 among the values all take the tangent, which gives the product of the arithmetic means.
 * Their ratio lies among the repeats' own, as that of an arithmetic to a geometric one need not. */
static bool multiply(const struct repeats *measurements, const double *powers, size_t count,
                     struct repeats shared, struct statistics *product) {
    double *values = g_new0(double, count *shared.count);
    double *products = g_new0(double, shared.count);
    bool has_zero = false;
    for (size_t i = 0; i < count; i++) {
        for (size_t pair = 0; pair < shared.count; pair++) {
            double value = find_partner(measurements[i], &shared.each[pair])->value;
            values[i * shared.count + pair] = value;
            products[pair] = times_power(i ? products[pair] : 1, value, powers[i]);
            has_zero |= value <= 0;
        }
    }
    size_t finite = 0;
    for (size_t pair = 0; pair < shared.count; pair++)
        if (isfinite(products[pair]))
            products[finite++] = products[pair];
    struct statistics measured = statistics_of(products, finite);
    bool is_defined = has_zero || finite == shared.count;
    for (size_t i = 0; has_zero && is_defined && i < count; i++) {
        double *own = values + i * shared.count;
        is_defined = follow_tangent(own, shared.count);
        for (size_t pair = 0; pair < shared.count; pair++)
            products[pair] = times_power(i ? products[pair] : 1, own[pair], powers[i]);
    }
    *product = geometric_statistics(products, is_defined ? shared.count : 0);
    g_free(values);
    g_free(products);
    product->median = measured.median;
    product->least = measured.least;
    /* A repeat that divided by 0 leaves the range without an end. */
    product->most = finite == shared.count ? measured.most : NAN;
    return isfinite(product->estimate.error);
}

/* Pairing must not cost most of the data. */
static bool is_enough(size_t shared, size_t fewest) {
    return shared >= 2 && 2 * shared >= fewest;
}

bool paired_product(const struct repeats *measurements, const double *powers, size_t count,
                    struct statistics *product) {
    size_t fewest = count ? SIZE_MAX : 0, pairs = 0;
    for (size_t i = 0; i < count; i++)
        fewest = MIN(fewest, measurements[i].count);
    if (fewest < 2)
        return false;
    struct repeat *shared = g_new(struct repeat, fewest);
    for (size_t repeat = 0; repeat < measurements->count; repeat++) {
        size_t having = 1;
        while (having < count && find_partner(measurements[having], &measurements->each[repeat]))
            having++;
        if (having == count)
            shared[pairs++] = measurements->each[repeat];
    }
    bool paired = is_enough(pairs, fewest) &&
                  multiply(measurements, powers, count, (struct repeats){shared, pairs}, product);
    g_free(shared);
    return paired;
}

static bool can_drift(struct repeats of) {
    bool varies = false, positive = true;
    for (size_t i = 0; i < of.count; i++) {
        varies |= of.each[i].value != of.each[0].value;
        positive &= of.each[i].value > 0;
    }
    return varies && positive;
}

static int most_repeats_first(const void *first, const void *second) {
    size_t left = (*(const struct repeats *const *)first)->count,
           right = (*(const struct repeats *const *)second)->count;
    return (left < right) - (left > right);
}

/* The repeats that all `members` have. One that would leave too few is taken off that list. */
static struct repeats find_common(GPtrArray *members) {
    g_ptr_array_sort(members, most_repeats_first);
    const struct repeats *first = members->pdata[0];
    struct repeats common = {g_memdup2(first->each, first->count * sizeof *first->each),
                             first->count};
    unsigned kept = 1;
    for (unsigned i = 1; i < members->len; i++) {
        const struct repeats *member = members->pdata[i];
        size_t shared = 0;
        for (size_t j = 0; j < common.count; j++)
            shared += find_partner(*member, &common.each[j]) != NULL;
        if (!is_enough(shared, member->count) || shared < MIN(FEWEST_COMMON_REPEATS, first->count))
            continue;
        members->pdata[kept++] = members->pdata[i];
        for (size_t j = 0, next = 0; next < shared; j++)
            if (find_partner(*member, &common.each[j]))
                common.each[next++] = common.each[j];
        common.count = shared;
    }
    g_ptr_array_set_size(members, (int)kept);
    return common;
}

/* The model is: logarithm = the measurement's level + the repeat's drift + noise. To bring a
 * measurement that missed some repeats to the speed of those would give a value that it never had,
 * so only the common repeats count. */
void paired_side_by_side(const struct repeats *measurements, size_t count,
                         struct side_by_side *compared) {
    g_autoptr(GPtrArray) members = g_ptr_array_new();
    for (size_t i = 0; i < count; i++) {
        compared[i] = (struct side_by_side){statistics_of(NULL, 0), NAN};
        if (can_drift(measurements[i]))
            g_ptr_array_add(members, (void *)&measurements[i]);
    }
    if (members->len == 0)
        return;
    struct repeats common = find_common(members);
    double company = members->len;
    double *drifts = g_new0(double, common.count);
    double *values = g_new(double, common.count);
    double *rest = g_new(double, common.count);
    for (unsigned i = 0; i < members->len; i++)
        for (size_t j = 0; j < common.count; j++)
            drifts[j] +=
                log(find_partner(*(struct repeats *)members->pdata[i], &common.each[j])->value) /
                company;
    for (unsigned i = 0; company > 1 && i < members->len; i++) {
        const struct repeats *member = members->pdata[i];
        for (size_t j = 0; j < common.count; j++) {
            values[j] = find_partner(*member, &common.each[j])->value;
            rest[j] = log(values[j]) - drifts[j];
        }
        compared[member - measurements] = (struct side_by_side){
            statistics_positive(statistics_of(values, common.count)),
            statistics_of(rest, common.count).estimate.error * sqrt(company / (company - 1))};
    }
    g_free(common.each);
    g_free(drifts);
    g_free(values);
    g_free(rest);
}
