#include "runner/statistics/paired.h"

#include <glib.h>
#include <math.h>
#include <stdlib.h>

#define MOST_SWEEPS 1000
#define SETTLED 1e-9

int repeat_compare(const void *first, const void *second) {
    uint64_t left = ((const struct repeat *)first)->key,
             right = ((const struct repeat *)second)->key;
    return (left > right) - (left < right);
}

static const struct repeat *find_partner(struct repeats of, const struct repeat *repeat) {
    return bsearch(repeat, of.each, of.count, sizeof *of.each, repeat_compare);
}

/* A count may be 0 in some repeats, and has no logarithm there. Such values are replaced by those
 * whose logarithms follow the tangent at their mean. False if that mean is not above 0. */
static bool make_positive(double *values, size_t count) {
    double mean = 0, least = INFINITY;
    for (size_t i = 0; i < count; i++) {
        mean += values[i] / (double)count;
        least = fmin(least, values[i]);
    }
    for (size_t i = 0; least <= 0 && mean > 0 && i < count; i++)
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

static bool multiply(const struct repeats *measurements, const double *powers, size_t count,
                     struct repeats shared, struct statistics *product) {
    double *values = g_new0(double, shared.count), *products = g_new0(double, shared.count);
    bool positive = true;
    for (size_t i = 0; i < count && positive; i++) {
        for (size_t pair = 0; pair < shared.count; pair++)
            values[pair] = find_partner(measurements[i], &shared.each[pair])->value;
        positive = make_positive(values, shared.count);
        for (size_t pair = 0; pair < shared.count; pair++)
            products[pair] = times_power(i ? products[pair] : 1, values[pair], powers[i]);
    }
    if (positive)
        *product = geometric_statistics(products, shared.count);
    g_free(values);
    g_free(products);
    return positive && isfinite(product->estimate.error);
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
    /* Pairing must not cost most of the data. */
    bool paired = pairs >= 2 && 2 * pairs >= fewest &&
                  multiply(measurements, powers, count, (struct repeats){shared, pairs}, product);
    g_free(shared);
    return paired;
}

/* The model is: logarithm = the measurement's level + the repeat's drift + noise. */
struct reading {
    struct repeat repeat; /* first, for repeat_compare */
    size_t measurement;
    double logarithm, drift;
    size_t company; /* the readings of its repeat, with itself */
};

struct level {
    size_t count;
    double logarithm, squares;
    double sum, paces; /* of its values, and of its repeats' drifts as factors */
};

static bool can_drift(struct repeats of) {
    bool varies = false, positive = true;
    for (size_t i = 0; i < of.count; i++) {
        varies |= of.each[i].value != of.each[0].value;
        positive &= of.each[i].value > 0;
    }
    return varies && positive;
}

/* Of struct reading, by repeat. One that is alone in its repeat tells nothing, and is left out. */
static GArray *list_readings(const struct repeats *measurements, size_t count) {
    GArray *readings = g_array_new(false, false, sizeof(struct reading));
    for (size_t i = 0; i < count; i++) {
        size_t repeats = can_drift(measurements[i]) ? measurements[i].count : 0;
        for (size_t j = 0; j < repeats; j++) {
            struct repeat repeat = measurements[i].each[j];
            struct reading reading = {repeat, i, .logarithm = log(repeat.value)};
            g_array_append_val(readings, reading);
        }
    }
    g_array_sort(readings, repeat_compare);
    struct reading *all = (struct reading *)readings->data;
    unsigned kept = 0;
    for (unsigned start = 0, end = 0; start < readings->len; start = end) {
        while (end < readings->len && all[end].repeat.key == all[start].repeat.key)
            end++;
        for (unsigned i = start; end - start > 1 && i < end; i++) {
            all[kept] = all[i];
            all[kept++].company = end - start;
        }
    }
    return g_array_set_size(readings, kept);
}

/* One round of least squares: the levels from the drifts, and the drifts from the levels. Returns
 * the greatest change. If no repeat is missing, the first round is exact. */
static double sweep(struct reading *readings, size_t count, struct level *levels) {
    for (size_t i = 0; i < count; i++)
        levels[readings[i].measurement].logarithm = 0;
    for (size_t i = 0; i < count; i++) {
        struct level *level = &levels[readings[i].measurement];
        level->logarithm += (readings[i].logarithm - readings[i].drift) / (double)level->count;
    }
    double change = 0;
    for (size_t start = 0; start < count; start += readings[start].company) {
        size_t company = readings[start].company;
        double drift = 0;
        for (size_t i = start; i < start + company; i++)
            drift += (readings[i].logarithm - levels[readings[i].measurement].logarithm) /
                     (double)company;
        change = fmax(change, fabs(drift - readings[start].drift));
        for (size_t i = start; i < start + company; i++)
            readings[i].drift = drift;
    }
    return change;
}

void paired_remove_drift(const struct repeats *measurements, size_t count, struct estimate *means) {
    g_autoptr(GArray) readings = list_readings(measurements, count);
    struct reading *all = (struct reading *)readings->data;
    struct level *levels = g_new0(struct level, count + 1);
    for (unsigned i = 0; i < readings->len; i++)
        levels[all[i].measurement].count++;
    for (int sweeps = 0; sweeps < MOST_SWEEPS && sweep(all, readings->len, levels) > SETTLED;)
        sweeps++;
    double paces = 0, all_repeats = 0;
    for (unsigned i = 0; i < readings->len; i++) {
        struct level *level = &levels[all[i].measurement];
        double company = (double)all[i].company;
        level->sum += all[i].repeat.value;
        level->paces += exp(all[i].drift);
        paces += exp(all[i].drift) / company;
        all_repeats += 1 / company;
        level->squares +=
            pow(all[i].logarithm - level->logarithm - all[i].drift, 2) * company / (company - 1);
    }
    for (size_t i = 0; i < count; i++) {
        double repeats = (double)levels[i].count;
        /* A measurement that missed some repeats is brought to the speed of all. */
        means[i] = levels[i].count < 2
                       ? (struct estimate){NAN, NAN, 0, false}
                       : (struct estimate){levels[i].sum / levels[i].paces * paces / all_repeats,
                                           sqrt(levels[i].squares / (repeats - 1) / repeats),
                                           levels[i].count - 1, true};
    }
    g_free(levels);
}
