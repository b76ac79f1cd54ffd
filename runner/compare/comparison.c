#include "runner/compare/comparison.h"

#include "runner/compare/movement.h"
#include "runner/experiment/compare_spec.h"
#include "runner/store/machine_diff.h"
#include "runner/views/samples.h"

#include <math.h>
#include <string.h>

const char *const mark_names[] = {"different", "noise", "one repeat", "unmatched"};

/* One experiment, which either side may lack. */
struct matcher {
    struct comparison *comparison;
    const struct results *results[SIDES];
    struct formula *formulas[SIDES];
};

__attribute__((format(printf, 2, 3))) static void leave_unmatched(struct pair *pair,
                                                                  const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *reason = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    pair->mark = MARK_UNMATCHED;
    pair->reason = g_intern_string(reason);
}

static void judge(struct pair *pair) {
    struct estimate ratio = estimate_ratio(pair->y[OTHER], pair->y[BASE]);
    pair->ratio = ratio.value;
    pair->interval = estimate_interval(ratio, USUAL_CONFIDENCE);
    if (isnan(ratio.value))
        leave_unmatched(pair, "no ratio, as a value is not above 0");
    else if (isnan(ratio.error))
        pair->mark = MARK_UNTESTED;
    else
        pair->mark = interval_excludes_one(pair->interval) ? MARK_DIFFERENT : MARK_NOISE;
}

static const char *parameters_of(const struct results *results,
                                 const struct configuration *configuration) {
    return cell_in(results->csv, g_array_index(configuration->rows, unsigned, 0),
                   COLUMN_PARAMETERS);
}

/* Either of the configurations may be NULL. */
static void add_pair(const struct matcher *matcher, const struct configuration *base,
                     const struct configuration *other) {
    const struct configuration *sides[SIDES] = {base, other};
    enum side present = base ? BASE : OTHER;
    struct pair pair = {.experiment = matcher->results[present]->name,
                        .measure = g_intern_string(matcher->formulas[present]->text),
                        .configuration = sides[present],
                        .sides = {base, other},
                        .ratio = NAN,
                        .relative = {.value = NAN, .error = NAN},
                        .interval = {NAN, NAN},
                        .reason = ""};
    for (int side = 0; side < SIDES; side++)
        pair.y[side] = sides[side] ? samples_evaluate(matcher->results[side], sides[side],
                                                      matcher->formulas[side])
                                   : statistics_of(NULL, 0);
    const struct compared_run *const *runs = matcher->comparison->runs;
    if (!base || !other)
        leave_unmatched(&pair, "only in %s", runs[present]->name);
    else if (base->rows->len == 0 || other->rows->len == 0)
        leave_unmatched(&pair, "no successful trial in %s", runs[base->rows->len > 0]->name);
    else if (g_ascii_strcasecmp(parameters_of(matcher->results[BASE], base),
                                parameters_of(matcher->results[OTHER], other)) != 0)
        leave_unmatched(&pair, "the parameters differ: %s against %s",
                        parameters_of(matcher->results[BASE], base),
                        parameters_of(matcher->results[OTHER], other));
    else if (pair.y[BASE].count + pair.y[OTHER].count == 0)
        return; /* such a phase does not have this measure */
    else
        judge(&pair);
    g_array_append_val(matcher->comparison->pairs, pair);
}

static void match_configurations(const struct matcher *matcher) {
    const struct results *base = matcher->results[BASE], *other = matcher->results[OTHER];
    g_autoptr(GHashTable) unpaired = g_hash_table_new(configuration_hash, configuration_equal);
    for (unsigned i = 0; other && i < other->configurations->len; i++)
        g_hash_table_add(unpaired, other->configurations->pdata[i]);
    for (unsigned i = 0; base && i < base->configurations->len; i++) {
        add_pair(matcher, base->configurations->pdata[i],
                 g_hash_table_lookup(unpaired, base->configurations->pdata[i]));
        g_hash_table_remove(unpaired, base->configurations->pdata[i]);
    }
    for (unsigned i = 0; other && i < other->configurations->len; i++)
        if (g_hash_table_contains(unpaired, other->configurations->pdata[i]))
            add_pair(matcher, NULL, other->configurations->pdata[i]);
}

/* The least, so that the order of the rows does not matter. */
static const char *setting_of(const struct csv_file *csv, enum general_column which) {
    int column = column_in(csv, which);
    const char *least = NULL;
    for (unsigned row = 0; row < csv->rows; row++)
        if (!least || strcmp(csv_cell(csv, row, column), least) < 0)
            least = csv_cell(csv, row, column);
    return least;
}

static void add_difference(struct comparison *comparison, const char *line) {
    if (!g_ptr_array_find_with_equal_func(comparison->differences, line, g_str_equal, NULL))
        g_ptr_array_add(comparison->differences, g_strdup(line));
}

static void add_machine_differences(struct comparison *comparison, const json_t *base,
                                    const json_t *other) {
    g_autoptr(json_t) base_facts = machine_telling_facts(base);
    g_autoptr(json_t) other_facts = machine_telling_facts(other);
    g_autoptr(GPtrArray) lines = machine_differences(base_facts, other_facts);
    for (unsigned i = 0; i < lines->len; i++)
        add_difference(comparison, lines->pdata[i]);
}

static void add_run_differences(const struct matcher *matcher) {
    static const enum general_column columns[] = {COLUMN_SCALE, COLUMN_PIN, COLUMN_SEED};
    add_machine_differences(matcher->comparison, matcher->results[BASE]->machine.record,
                            matcher->results[OTHER]->machine.record);
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        const char *base = setting_of(matcher->results[BASE]->csv, columns[i]);
        const char *other = setting_of(matcher->results[OTHER]->csv, columns[i]);
        if (!base || !other || strcmp(base, other) == 0)
            continue;
        g_autofree char *line =
            g_strdup_printf("%s: %s against %s", column_name(columns[i]), base, other);
        add_difference(matcher->comparison, line);
    }
}

/* Both sides are measured by the base's formula. */
static bool compare_experiment(struct comparison *comparison, const char *name,
                               struct error *error) {
    struct matcher matcher = {.comparison = comparison};
    const struct ini_file *file = NULL;
    bool read = true;
    for (int side = 0; side < SIDES && read; side++) {
        const struct results *results = results_find(comparison->runs[side]->results, name);
        if (!results)
            continue;
        file = file ? file : results->experiment;
        matcher.results[side] = results;
        matcher.formulas[side] = compare_spec_read(file, results->measures, error);
        read = matcher.formulas[side] || failure_within(error, "%s", results->csv->path);
    }
    unsigned first = comparison->pairs->len;
    if (read)
        match_configurations(&matcher);
    if (read && matcher.results[BASE] && matcher.results[OTHER]) {
        add_run_differences(&matcher);
        movements_find(comparison, first, matcher.results, matcher.formulas);
    }
    for (int side = 0; side < SIDES; side++)
        formula_free(matcher.formulas[side]);
    return read;
}

bool comparison_make(struct comparison *comparison, const struct compared_run *base,
                     const struct compared_run *other, struct error *error) {
    *comparison = (struct comparison){{base, other},
                                      g_array_new(false, false, sizeof(struct pair)),
                                      g_array_new(false, false, sizeof(struct movement)),
                                      g_ptr_array_new_with_free_func(g_free)};
    bool share_an_experiment = false;
    for (int side = 0; side < SIDES; side++) {
        const GPtrArray *all = comparison->runs[side]->results;
        for (unsigned i = 0; i < all->len; i++) {
            const char *name = ((const struct results *)all->pdata[i])->name;
            if (side == OTHER && results_find(base->results, name))
                share_an_experiment = true;
            else if (!compare_experiment(comparison, name, error))
                return false;
        }
    }
    if (!share_an_experiment)
        add_machine_differences(comparison, base->machine.record, other->machine.record);
    return true;
}

void comparison_clear(struct comparison *comparison) {
    g_array_unref(comparison->pairs);
    g_array_unref(comparison->movements);
    g_ptr_array_unref(comparison->differences);
}
