#include "runner/report/warnings.h"

#include "runner/store/machine_diff.h"
#include "runner/views/caveats.h"
#include "runner/views/labels.h"
#include "runner/views/machine_list.h"

#include <math.h>
#include <string.h>

/* An experiment is noisy if this share of its points have an interval wider than this percentage.
 */
#define NOISY_SHARE 0.25
#define WIDE_PERCENT 20
#define MOST_SHARDS_NAMED 10
/* A longer list would fill a phone's screen, and each experiment has its own caveats. */
#define MOST_EXPERIMENTS_NAMED 6

enum trouble {
    QUICK,
    UNFINISHED,
    FAILED,
    SKIPPED,
    DISTURBED,
    SEVERAL_STATES,
    NOISY,
    UNREPEATED,
    OVERSUBSCRIBED,
    TROUBLES
};

static const char *const openings[TROUBLES] = {
    [QUICK] = "Quick run, at reduced sizes, so no reproduction at the papers' scale",
    [UNFINISHED] = "Unfinished, so --resume has trials left to run",
    [FAILED] = "Failed trials, which no figure or verdict uses",
    [SKIPPED] = "Trials skipped for lack of memory",
    [DISTURBED] = "Disturbed by other work",
    [SEVERAL_STATES] = "The machine changed state, so each figure and verdict names its own",
    [NOISY] = "Noisy, so only large differences count",
    [UNREPEATED] = "One repeat, so no intervals",
    [OVERSUBSCRIBED] = "Oversubscribed, with more threads than processors",
};

struct warnings {
    unsigned experiments, counts[TROUBLES];
    GString *names[TROUBLES];
    struct disturbed_trials trials;
    GPtrArray *failed; /* the names of the experiments with such trials */
};

struct warnings *warnings_new(void) {
    struct warnings *warnings = g_new0(struct warnings, 1);
    for (int trouble = 0; trouble < TROUBLES; trouble++)
        warnings->names[trouble] = g_string_new("");
    warnings->failed = g_ptr_array_new_with_free_func(g_free);
    return warnings;
}

void warnings_free(struct warnings *warnings) {
    for (int trouble = 0; trouble < TROUBLES; trouble++)
        g_string_free(warnings->names[trouble], true);
    g_ptr_array_unref(warnings->failed);
    g_free(warnings);
}

static void look_at_trials(const struct results *results, bool *has, GPtrArray *sentences) {
    int phase = column_in(results->csv, COLUMN_PHASE);
    int status = column_in(results->csv, COLUMN_STATUS);
    unsigned trials = 0;
    for (unsigned row = 0; row < results->csv->rows; row++) {
        const char *outcome = csv_cell(results->csv, row, status);
        trials += strcmp(csv_cell(results->csv, row, phase), "all") == 0;
        if (strcmp(outcome, "ok") != 0)
            has[strcmp(outcome, "skipped") == 0 ? SKIPPED : FAILED] = true;
    }
    const json_t *plan = machine_record_plan(results->machine.record, results->name);
    double planned = json_number_value(json_object_get(plan, "trials"));
    has[UNFINISHED] = trials < planned;
    if (has[UNFINISHED])
        g_ptr_array_add(
            sentences, g_strdup_printf("Unfinished: %u of %.0f trials have run.", trials, planned));
}

static void look_at_noise(const struct experiment_view *experiment_view, bool *has,
                          GPtrArray *sentences) {
    unsigned points = 0, wide = 0;
    for (unsigned i = 0; i < experiment_view->panels->len; i++) {
        const struct grid *grid = experiment_view->panels->pdata[i];
        size_t cells =
            grid->view->source ? 0 : (size_t)grid->positions->len * grid->structures->len;
        for (const struct cell *cell = grid->cells; cell < grid->cells + cells; cell++) {
            double margin = estimate_margin(cell->y.estimate);
            points += !isnan(margin);
            wide += margin > fabs(cell->y.mean) * WIDE_PERCENT / 100;
        }
    }
    has[NOISY] = wide > 0 && wide >= NOISY_SHARE * points;
    if (has[NOISY])
        g_ptr_array_add(sentences,
                        g_strdup_printf("Noisy: %u of %u points have an interval wider than ±%d%%. "
                                        "More --repeats or a quieter machine would narrow them.",
                                        wide, points, WIDE_PERCENT));
}

GPtrArray *warnings_add(struct warnings *warnings, const struct experiment_view *experiment_view) {
    const struct results *results = experiment_view->results;
    GPtrArray *sentences = g_ptr_array_new_with_free_func(g_free);
    bool has[TROUBLES] = {[QUICK] = caveats_is_quick(results)};
    unsigned most_repeats = 0;
    unsigned disturbed_before = warnings->trials.disturbed;
    caveats_count_all_disturbed(results, &warnings->trials);
    const GPtrArray *configurations = results_in_state(results, ACROSS_STATES)->configurations;
    for (unsigned i = 0; i < configurations->len; i++) {
        const struct configuration *each = configurations->pdata[i];
        has[OVERSUBSCRIBED] |= each->oversubscribed;
        most_repeats = MAX(most_repeats, each->rows->len);
    }
    has[DISTURBED] = warnings->trials.disturbed > disturbed_before;
    has[SEVERAL_STATES] = results->states->len > 1;
    has[UNREPEATED] = most_repeats == 1 && !results_have_role(results, ROLE_PROFILED);
    look_at_trials(results, has, sentences);
    look_at_noise(experiment_view, has, sentences);
    warnings->experiments++;
    if (has[FAILED])
        g_ptr_array_add(warnings->failed, g_strdup(results->name));
    g_autofree char *name = g_utf8_make_valid(results->name, -1);
    for (int trouble = 0; trouble < TROUBLES; trouble++) {
        warnings->counts[trouble] += has[trouble];
        label_join(warnings->names[trouble], ", ", has[trouble] ? name : "");
    }
    return sentences;
}

bool warnings_have_failures(const struct warnings *warnings, const char *const *experiments) {
    for (unsigned i = 0; i < warnings->failed->len; i++)
        if (!experiments || g_strv_contains(experiments, warnings->failed->pdata[i]))
            return true;
    return false;
}

static void add_missing_shards(GPtrArray *sentences, const json_t *shards) {
    g_autoptr(GHashTable) present = g_hash_table_new(g_str_hash, g_str_equal);
    guint64 total = 0;
    for (size_t i = 0; i < json_array_size(shards); i++) {
        const char *shard = json_string_value(json_array_get(shards, i));
        if (!shard || !strchr(shard, '/'))
            continue;
        g_hash_table_add(present, (char *)shard);
        total = MAX(total, g_ascii_strtoull(strchr(shard, '/') + 1, NULL, 10));
    }
    g_autoptr(GString) missing = g_string_new("");
    for (guint64 shard = 1, named = 0; shard <= total && named <= MOST_SHARDS_NAMED; shard++) {
        g_autofree char *name =
            g_strdup_printf("%" G_GUINT64_FORMAT "/%" G_GUINT64_FORMAT, shard, total);
        if (!g_hash_table_contains(present, name))
            label_join(missing, ", ", named++ < MOST_SHARDS_NAMED ? name : "and more");
    }
    if (missing->len)
        g_ptr_array_add(sentences,
                        g_strdup_printf("Shards that are missing here: %s.", missing->str));
}

static char *name_experiments(const struct warnings *warnings, enum trouble trouble) {
    unsigned count = warnings->counts[trouble];
    bool lacks_trials = trouble == UNFINISHED || trouble == FAILED || trouble == SKIPPED;
    if (count == warnings->experiments && count > 1)
        return g_strdup("all experiments");
    if (count > MOST_EXPERIMENTS_NAMED && !lacks_trials)
        return g_strdup_printf("%u of the %u experiments", count, warnings->experiments);
    return g_strdup(warnings->names[trouble]->str);
}

GPtrArray *warnings_in_sum(const struct warnings *warnings, const GPtrArray *machines) {
    GPtrArray *sentences = g_ptr_array_new_with_free_func(g_free);
    for (unsigned i = 0; i < machines->len; i++) {
        const struct listed_machine *machine = machines->pdata[i];
        unsigned first = sentences->len;
        add_missing_shards(sentences, json_object_get(machine->record, "shards"));
        char *scaling = machine_scaling_warning(machine->record);
        if (scaling)
            g_ptr_array_add(sentences, scaling);
        for (unsigned j = first; machines->len > 1 && j < sentences->len; j++) {
            g_autofree char *sentence = sentences->pdata[j];
            sentences->pdata[j] = g_strdup_printf("On %s. %s", machine->label, sentence);
        }
    }
    for (int trouble = 0; trouble < TROUBLES; trouble++) {
        g_autofree char *which = name_experiments(warnings, trouble);
        g_autofree char *share = g_strdup_printf(", in %u of %u trials", warnings->trials.disturbed,
                                                 warnings->trials.all);
        if (warnings->counts[trouble])
            g_ptr_array_add(sentences, g_strdup_printf("%s%s: %s.", openings[trouble],
                                                       trouble == DISTURBED ? share : "", which));
    }
    return sentences;
}
