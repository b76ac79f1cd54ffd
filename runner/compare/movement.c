#include "runner/compare/movement.h"

#include "runner/views/terms.h"

#include <math.h>
#include <string.h>

/* A shift is general if the median is this far from 1, with this share of the cells on its side. */
#define GENERAL_FACTOR 1.05
#define GENERAL_SHARE 0.75
#define FEWEST_GENERAL_CELLS 4

bool measure_is_rate(const char *measure) {
    return g_regex_match_simple("^(ops_per_second|\\w+ */ *seconds)( */ *[0-9.e]+)?$", measure,
                                G_REGEX_RAW, 0);
}

static bool has_ratio(const struct pair *pair) {
    return pair->mark != MARK_UNMATCHED && pair->ratio > 0;
}

struct shift shift_of(const struct pair *pairs, unsigned count, bool only_rates) {
    g_autofree double *logarithms = g_new(double, count + 1);
    struct shift shift = {0};
    for (unsigned i = 0; i < count; i++)
        if (has_ratio(&pairs[i]) && (!only_rates || measure_is_rate(pairs[i].measure)))
            logarithms[shift.cells++] = log(pairs[i].ratio);
    double median = statistics_of(logarithms, shift.cells).median;
    for (unsigned i = 0; i < shift.cells; i++)
        shift.alike += logarithms[i] * median > 0;
    shift.median = exp(median);
    shift.general = shift.cells >= FEWEST_GENERAL_CELLS && fabs(median) >= log(GENERAL_FACTOR) &&
                    shift.alike >= GENERAL_SHARE * shift.cells;
    return shift;
}

/* A quantity that both runs have, as terms of each. */
struct quantity {
    GArray *terms[SIDES];
    unsigned cells;
};

struct finder {
    const struct results *const *results;
    struct formula *const *formulas;
    struct quantity *sums; /* for each of the base's structures, the product over its cells */
};

static struct quantity quantity_new(void) {
    return (struct quantity){{g_array_new(false, false, sizeof(struct term)),
                              g_array_new(false, false, sizeof(struct term))},
                             0};
}

static void quantity_clear(struct quantity *quantity) {
    for (int side = 0; side < SIDES; side++)
        g_array_unref(quantity->terms[side]);
}

static void multiply(const struct finder *finder, struct quantity *quantity,
                     const struct pair *pair, double power) {
    for (int side = 0; side < SIDES; side++)
        terms_append(quantity->terms[side],
                     &(struct term){pair->sides[side], finder->formulas[side], 1}, 1, power);
}

/* The other run's value over the base's. Each is paired within its run. */
static struct estimate change_of(const struct finder *finder, struct quantity *quantity) {
    struct factor factors[SIDES];
    for (int side = 0; side < SIDES; side++) {
        terms_simplify(quantity->terms[side]);
        factors[side] = (struct factor){
            terms_estimate(finder->results[side], quantity->terms[side], ALL_REPEATS),
            side == BASE ? -1 : 1};
    }
    return estimate_product(factors, SIDES);
}

static int compare_ratios(const void *first, const void *second) {
    double left = (*(struct pair *const *)first)->ratio,
           right = (*(struct pair *const *)second)->ratio;
    return (left > right) - (left < right);
}

/* Each structure is set against the median one, or the two around the median, so that one which
 * moved far does not make the rest seem to move. Of two, each is set against the other. */
static void relate(const struct finder *finder, GPtrArray *point) {
    g_ptr_array_sort(point, compare_ratios);
    struct pair **pairs = (struct pair **)point->pdata;
    unsigned count = point->len;
    for (unsigned i = 0; count > 1 && i < count; i++) {
        struct quantity own = quantity_new();
        multiply(finder, &own, pairs[i], 1);
        multiply(finder, &own, pairs[count == 2 ? 1 - i : (count - 1) / 2], -0.5);
        multiply(finder, &own, pairs[count == 2 ? 1 - i : count / 2], -0.5);
        pairs[i]->relative = change_of(finder, &own);
        struct quantity *sum = &finder->sums[pairs[i]->sides[BASE]->rank[BY_STRUCTURE]];
        for (int side = 0; side < SIDES; side++)
            g_array_append_vals(sum->terms[side], own.terms[side]->data, own.terms[side]->len);
        sum->cells++;
        quantity_clear(&own);
    }
    g_ptr_array_set_size(point, 0);
}

static bool share_a_point(const struct pair *first, const struct pair *second) {
    return memcmp(first->sides[BASE]->rank, second->sides[BASE]->rank,
                  BY_STRUCTURE * sizeof(unsigned)) == 0;
}

static struct movement movement_of(const struct finder *finder, unsigned structure) {
    const GPtrArray *names = finder->results[BASE]->values[BY_STRUCTURE];
    struct quantity *sum = &finder->sums[structure];
    struct quantity mean = quantity_new();
    for (int side = 0; side < SIDES; side++)
        terms_append(mean.terms[side], (struct term *)sum->terms[side]->data, sum->terms[side]->len,
                     1.0 / sum->cells);
    struct estimate change = change_of(finder, &mean);
    quantity_clear(&mean);
    /* Widened by Bonferroni's rule, so that no structure of many moves by chance. */
    struct interval wide = estimate_interval(change, 1 - (1 - USUAL_CONFIDENCE) / names->len);
    return (struct movement){finder->results[BASE]->name, names->pdata[structure], change,
                             interval_excludes_one(wide)};
}

void movements_find(struct comparison *comparison, unsigned first,
                    const struct results *const results[SIDES],
                    struct formula *const formulas[SIDES]) {
    unsigned structures = results[BASE]->values[BY_STRUCTURE]->len;
    struct quantity *sums = g_new0(struct quantity, structures + 1);
    for (unsigned i = 0; i < structures; i++)
        sums[i] = quantity_new();
    struct finder finder = {results, formulas, sums};
    g_autoptr(GPtrArray) point = g_ptr_array_new();
    for (unsigned i = first; i < comparison->pairs->len; i++) {
        struct pair *pair = &g_array_index(comparison->pairs, struct pair, i);
        if (!has_ratio(pair))
            continue;
        if (point->len && !share_a_point(point->pdata[0], pair))
            relate(&finder, point);
        g_ptr_array_add(point, pair);
    }
    relate(&finder, point);
    for (unsigned i = 0; i < structures; i++) {
        if (sums[i].cells) {
            struct movement movement = movement_of(&finder, i);
            g_array_append_val(comparison->movements, movement);
        }
        quantity_clear(&sums[i]);
    }
    g_free(sums);
}
