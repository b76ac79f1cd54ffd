#include "runner/views/equal_work.h"

#include "runner/views/labels.h"
#include "runner/views/terms.h"
#include "workloads/driver/metering.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Ten percentage points. If a hit costs twice a miss, that moves a time by 5 to 10%. */
#define MATERIAL_GAP 0.1

/* NAN for a baseline such as null, which stores nothing and so cannot be validated. */
static double hit_rate(const struct results *results, const struct configuration *configuration) {
    const double *ops = results_numbers(results, COLUMN_OPS);
    const double *succeeded = results_numbers(results, COLUMN_SUCCEEDED);
    int validated = column_in(results->csv, COLUMN_VALIDATED);
    double calls = 0, hits = 0;
    bool is_unvalidated = true;
    for (unsigned i = 0; succeeded && i < configuration->rows->len; i++) {
        unsigned row = g_array_index(configuration->rows, unsigned, i);
        calls += ops[row];
        hits += succeeded[row];
        is_unvalidated &= strcmp(csv_cell(results->csv, row, validated), "no") == 0;
    }
    return calls > 0 && (hits > 0 || !is_unvalidated) ? hits / calls : NAN;
}

static bool agree_before(const struct configuration *first, const struct configuration *second,
                         enum dimension end) {
    return memcmp(first->rank, second->rank, end * sizeof *first->rank) == 0;
}

/* The configurations of all phases of the terms' trials, in order; some may come twice. */
static GPtrArray *phases_of(const struct results *results, const GArray *terms) {
    const GPtrArray *all = results->configurations;
    GPtrArray *phases = g_ptr_array_new();
    for (unsigned i = 0; i < terms->len; i++) {
        struct configuration like = *g_array_index(terms, struct term, i).configuration;
        const struct configuration *wanted = &like;
        for (unsigned phase = 0; phase < results->values[BY_PHASE]->len; phase++) {
            like.rank[BY_PHASE] = phase;
            void **found =
                bsearch(&wanted, all->pdata, all->len, sizeof(void *), configuration_compare);
            if (found)
                g_ptr_array_add(phases, *found);
        }
    }
    g_ptr_array_sort(phases, configuration_compare);
    return phases;
}

void work_gap_widen(struct work_gap *gap, const struct results *results, const GArray *terms) {
    if (!results_have_role(results, ROLE_SAME_CALLS))
        return;
    struct work_gap here = {0};
    g_autoptr(GPtrArray) chosen =
        terms ? phases_of(results, terms) : g_ptr_array_ref(results->configurations);
    for (unsigned i = 0; i < chosen->len; i++) {
        const struct configuration *each = chosen->pdata[i];
        double rate = hit_rate(results, each);
        /* At one moment, a faster structure has got further. */
        if (isnan(rate) || g_str_has_prefix(each->value[BY_PHASE], INTERVAL_PHASE))
            continue;
        if (!here.low || !agree_before(here.low, each, BY_STRUCTURE))
            here = (struct work_gap){each, each, rate, rate};
        else if (rate < here.low_rate)
            here = (struct work_gap){each, here.high, rate, here.high_rate};
        else if (rate > here.high_rate)
            here = (struct work_gap){here.low, each, here.low_rate, rate};
        if (here.high_rate - here.low_rate > gap->high_rate - gap->low_rate)
            *gap = here;
    }
}

bool work_gap_is_material(struct work_gap gap) {
    return gap.high_rate - gap.low_rate >= MATERIAL_GAP;
}

char *work_gap_describe(struct work_gap gap, const struct experiment_view *experiment_view) {
    if (!work_gap_is_material(gap))
        return NULL;
    const struct results *results = experiment_view->results;
    g_autofree char *place = label_configuration(
        experiment_view, gap.low, label_varying_dimensions(results) & ~DIMENSION_BIT(BY_PHASE));
    return g_strdup_printf(
        "Unequal work: %s%s%s%.1f%% of %s calls succeeded for %s, but %.1f%% for %s.",
        *place ? "at " : "", place, *place ? ", " : "", 100 * gap.high_rate,
        gap.low->value[BY_PHASE], gap.high->value[BY_STRUCTURE], 100 * gap.low_rate,
        gap.low->value[BY_STRUCTURE]);
}
