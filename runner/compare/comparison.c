#include "runner/compare/comparison.h"

#include "runner/compare/common_states.h"
#include "runner/compare/movement.h"
#include "runner/experiment/compare_spec.h"
#include "runner/store/machine_diff.h"
#include "runner/store/recorded_files.h"
#include "runner/store/upgrade.h"
#include "runner/views/samples.h"

#include <math.h>
#include <string.h>

const char *const mark_names[] = {"different", "shared", "noise", "one repeat", "unmatched"};

/* One experiment, which either side may lack. */
struct matcher {
    struct comparison *comparison;
    const struct results *results[SIDES];
    struct formula *formulas[SIDES];
    GArray *sections;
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

/* With the base's names for input files. */
static char *parameters_of(const struct matcher *matcher, enum side side,
                           const struct configuration *configuration) {
    const struct results *results = matcher->results[side];
    const char *given =
        cell_in(results->csv, g_array_index(configuration->rows, unsigned, 0), COLUMN_PARAMETERS);
    g_autofree char *renamed = recorded_files_rename(given, results, matcher->results[BASE]);
    return recorded_files_drop_column(renamed, results);
}

static void weigh(const struct matcher *matcher, struct pair *pair) {
    g_autofree char *base = parameters_of(matcher, BASE, pair->sides[BASE]);
    g_autofree char *other = parameters_of(matcher, OTHER, pair->sides[OTHER]);
    if (g_ascii_strcasecmp(base, other) != 0)
        leave_unmatched(pair, "the parameters differ: %s against %s", base, other);
    else if (results_misname_graph(matcher->results[BASE], pair->sides[BASE]) !=
             results_misname_graph(matcher->results[OTHER], pair->sides[OTHER]))
        leave_unmatched(pair, "in the older run, RMAT names the graph Graph500");
    else
        judge(pair);
}

#define ABSENT G_MAXUINT

/* A configuration's index in each run's results, which is the same in all states. */
struct cell_place {
    unsigned index[SIDES];
};

static const struct configuration *configuration_at(const struct section *section, enum side side,
                                                    struct cell_place place) {
    return place.index[side] == ABSENT
               ? NULL
               : section->results[side]->configurations->pdata[place.index[side]];
}

static void add_pair(const struct matcher *matcher, struct section *section,
                     struct cell_place place) {
    const struct configuration *base = configuration_at(section, BASE, place);
    const struct configuration *other = configuration_at(section, OTHER, place);
    struct pair pair = {.configuration = base ? base : other,
                        .sides = {base, other},
                        .ratio = NAN,
                        .relative = {.value = NAN, .error = NAN},
                        .interval = {NAN, NAN},
                        .reason = ""};
    bool succeeded[SIDES];
    for (int side = 0; side < SIDES; side++) {
        const struct configuration *own = pair.sides[side];
        pair.y[side] = own ? samples_evaluate(section->results[side], own, matcher->formulas[side])
                           : statistics_of(NULL, 0);
        succeeded[side] = own && own->rows->len + own->rows_elsewhere > 0;
    }
    const struct compared_run *const *runs = matcher->comparison->runs;
    if (!base || !other)
        leave_unmatched(&pair, "only in %s", runs[base ? BASE : OTHER]->name);
    else if (!succeeded[BASE] || !succeeded[OTHER])
        leave_unmatched(&pair, "no successful trial in %s", runs[succeeded[BASE]]->name);
    else if (base->rows->len == 0 || other->rows->len == 0)
        leave_unmatched(&pair, "measured in unlike states of the machine");
    else if (pair.y[BASE].count + pair.y[OTHER].count == 0)
        return; /* such a phase does not have this measure */
    else
        weigh(matcher, &pair);
    g_array_append_val(section->pairs, pair);
    section->matched += pair.mark != MARK_UNMATCHED;
}

/* In each section that has rows of both runs, or else unmatched in the first. */
static void add_cell(const struct matcher *matcher, struct cell_place place) {
    struct section *sections = (struct section *)matcher->sections->data;
    bool is_added = false;
    for (unsigned i = 0; i < matcher->sections->len; i++) {
        const struct configuration *base = configuration_at(&sections[i], BASE, place);
        const struct configuration *other = configuration_at(&sections[i], OTHER, place);
        if (!base || !other || base->rows->len == 0 || other->rows->len == 0)
            continue;
        add_pair(matcher, &sections[i], place);
        is_added = true;
        /* Trials of one thread alone stand in every state. */
        if (base->rows_elsewhere + other->rows_elsewhere == 0)
            return;
    }
    if (!is_added)
        add_pair(matcher, sections, place);
}

/* Of struct configuration: the other run's, with the base's names for phases. */
static GArray *rename_phases(const struct results *base, const struct results *other) {
    GArray *renamed = g_array_new(false, false, sizeof(struct configuration));
    for (unsigned i = 0; other && i < other->configurations->len; i++) {
        struct configuration each = *(const struct configuration *)other->configurations->pdata[i];
        if (base)
            each.value[BY_PHASE] = recorded_files_rename_phase(each.value[BY_PHASE], other, base);
        g_array_append_val(renamed, each);
    }
    return renamed;
}

static void match_configurations(const struct matcher *matcher) {
    const struct results *base = matcher->results[BASE];
    g_autoptr(GArray) renamed = rename_phases(base, matcher->results[OTHER]);
    struct configuration *others = (struct configuration *)renamed->data;
    g_autoptr(GHashTable) unpaired = g_hash_table_new(configuration_hash, configuration_equal);
    for (unsigned i = 0; i < renamed->len; i++)
        g_hash_table_add(unpaired, &others[i]);
    for (unsigned i = 0; base && i < base->configurations->len; i++) {
        const struct configuration *twin =
            g_hash_table_lookup(unpaired, base->configurations->pdata[i]);
        add_cell(matcher, (struct cell_place){{i, twin ? (unsigned)(twin - others) : ABSENT}});
        g_hash_table_remove(unpaired, base->configurations->pdata[i]);
    }
    for (unsigned i = 0; i < renamed->len; i++)
        if (g_hash_table_contains(unpaired, &others[i]))
            add_cell(matcher, (struct cell_place){{ABSENT, i}});
}

/* The least that is filled, so that the order of the rows does not matter. */
static const char *setting_of(const struct csv_file *csv, enum general_column which) {
    int column = column_in(csv, which);
    const char *least = NULL;
    for (unsigned row = 0; row < csv->rows; row++)
        if (*csv_cell(csv, row, column) &&
            (!least || strcmp(csv_cell(csv, row, column), least) < 0))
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
    static const enum general_column columns[] = {COLUMN_SCALE, COLUMN_PIN, COLUMN_SEED,
                                                  COLUMN_MEMORY, COLUMN_SIMULATED_COSTS};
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

static void add_sections(struct matcher *matcher) {
    enum side present = matcher->results[BASE] ? BASE : OTHER;
    bool is_timed = formula_is_timed(matcher->results[present], matcher->formulas[present]);
    g_autoptr(GArray) sections = common_states_find(matcher->results, is_timed);
    matcher->sections = sections;
    for (unsigned i = 0; i < sections->len; i++) {
        struct section *section = &g_array_index(sections, struct section, i);
        section->experiment = matcher->results[present]->name;
        section->measure = g_intern_string(matcher->formulas[present]->text);
        section->is_timed = is_timed;
        section->pairs = g_array_new(false, false, sizeof(struct pair));
        section->movements = g_array_new(false, false, sizeof(struct movement));
    }
    match_configurations(matcher);
    for (unsigned i = 0; i < sections->len; i++)
        if (g_array_index(sections, struct section, i).matched > 0)
            movements_find(&g_array_index(sections, struct section, i), matcher->formulas);
    g_array_append_vals(matcher->comparison->sections, sections->data, sections->len);
    matcher->sections = NULL;
}

/* Both sides are measured by the base's formula. `files` gathers how their files differ. */
static bool compare_experiment(struct comparison *comparison, const char *name, json_t *files,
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
    if (read)
        add_sections(&matcher);
    if (read && matcher.results[BASE] && matcher.results[OTHER]) {
        add_run_differences(&matcher);
        recorded_files_compare(files,
                               machine_record_plan(matcher.results[BASE]->machine.record, name),
                               machine_record_plan(matcher.results[OTHER]->machine.record, name));
    }
    for (int side = 0; side < SIDES; side++)
        formula_free(matcher.formulas[side]);
    return read;
}

static void section_clear(void *pointer) {
    struct section *section = pointer;
    g_array_unref(section->pairs);
    g_array_unref(section->movements);
}

bool comparison_make(struct comparison *comparison, const struct compared_run *base,
                     const struct compared_run *other, struct error *error) {
    *comparison = (struct comparison){{base, other},
                                      g_array_new(false, false, sizeof(struct section)),
                                      g_ptr_array_new_with_free_func(g_free)};
    g_array_set_clear_func(comparison->sections, section_clear);
    g_autoptr(json_t) files = json_object();
    bool share_an_experiment = false;
    for (int side = 0; side < SIDES; side++) {
        const GPtrArray *all = comparison->runs[side]->results;
        for (unsigned i = 0; i < all->len; i++) {
            const char *name = ((const struct results *)all->pdata[i])->name;
            if (side == OTHER && results_find(base->results, name))
                share_an_experiment = true;
            else if (!compare_experiment(comparison, name, files, error))
                return false;
        }
    }
    if (!share_an_experiment)
        add_machine_differences(comparison, base->machine.record, other->machine.record);
    recorded_files_tell(files, comparison->differences);
    drift_mark_cells(comparison);
    return true;
}

void comparison_clear(struct comparison *comparison) {
    g_array_unref(comparison->sections);
    g_ptr_array_unref(comparison->differences);
}
