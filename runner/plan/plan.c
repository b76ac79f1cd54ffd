#include "runner/plan/plan.h"

#include "runner/plan/claim_subjects.h"
#include "runner/plan/order.h"
#include "runner/plan/own_plugins.h"
#include "runner/text/values.h"
#include "workloads/driver/metering_keys.h"
#include "workloads/driver/run_length.h"

#include <inttypes.h>
#include <string.h>

/* Orders of magnitude, to deal out shards and to guess the time left until trials have shown it:
 * starting a trial's process, a call on a structure that outgrows the caches, and the same code
 * under the profiler. */
#define SECONDS_OF_A_START 0.01
#define SECONDS_OF_A_CALL 200e-9
#define SLOWDOWN_OF_SIMULATION 15

struct planner {
    struct plan *plan;
    const struct options *options;
    struct case_context context;
    GHashTable *points; /* by all that identifies one */
    uint64_t trials_wanted;
};

static void configuration_free(void *pointer) {
    struct planned_configuration *configuration = pointer;
    g_ptr_array_unref(configuration->cases);
    g_free(configuration);
}

static void point_free(void *pointer) {
    struct point *point = pointer;
    g_free(point->parameters);
    g_ptr_array_unref(point->configurations);
    g_free(point);
}

static bool serves_another_case(const struct point *point,
                                const struct planned_case *planned_case) {
    for (unsigned i = 0; i < point->configurations->len; i++) {
        GPtrArray *cases = ((struct planned_configuration *)point->configurations->pdata[i])->cases;
        const struct planned_case *latest = cases->pdata[cases->len - 1];
        if (latest != planned_case && latest->experiment == planned_case->experiment)
            return true;
    }
    return false;
}

static struct point *find_or_add_point(struct planner *planner,
                                       const struct planned_case *planned_case,
                                       const struct settings *settings) {
    const struct experiment *experiment = planned_case->experiment;
    g_autofree char *parameters = settings_describe(experiment->workload, settings);
    g_autofree char *counters = g_strjoinv(",", experiment->counters);
    char *identity = g_strdup_printf(
        "%s %" PRIu64 " %" PRIu64 " %d %d %s %s", experiment->workload->name, settings->threads,
        settings->size, planned_case->takes_turns, experiment->is_simulated, parameters, counters);
    struct point *point = g_hash_table_lookup(planner->points, identity);
    /* Two like cases of one experiment are there to be measured apart. */
    if (!point || serves_another_case(point, planned_case)) {
        point = g_new(struct point, 1);
        *point = (struct point){experiment->workload,
                                *settings,
                                g_steal_pointer(&parameters),
                                experiment->counters,
                                g_ptr_array_new_with_free_func(configuration_free),
                                planned_case->takes_turns,
                                experiment->is_simulated,
                                .number = planner->plan->points->len};
        g_ptr_array_add(planner->plan->points, point);
    }
    g_hash_table_insert(planner->points, identity, point);
    return point;
}

static void enter(struct plan *plan, struct point *point, const struct loaded_plugin *plugin,
                  struct planned_case *planned_case) {
    struct planned_configuration *configuration = NULL;
    for (unsigned i = 0; i < point->configurations->len; i++)
        if (((struct planned_configuration *)point->configurations->pdata[i])->plugin == plugin)
            configuration = point->configurations->pdata[i];
    if (!configuration) {
        configuration = g_new(struct planned_configuration, 1);
        *configuration = (struct planned_configuration){plan->configuration_count++, point, plugin,
                                                        g_ptr_array_new(), 0};
        g_ptr_array_add(point->configurations, configuration);
    }
    g_ptr_array_add(configuration->cases, planned_case);
    configuration->repeats = MAX(configuration->repeats, planned_case->repeats);
}

static void enter_some(struct planner *planner, struct planned_case *planned_case,
                       const struct settings *settings, bool sequential) {
    struct point *point = NULL;
    for (unsigned i = 0; i < planned_case->structures->len; i++) {
        const struct loaded_plugin *plugin = planned_case->structures->pdata[i];
        if (sequential != !!(plugin->descriptor->traits & CONTEND_SEQUENTIAL))
            continue;
        const struct workload *workload = planned_case->experiment->workload;
        struct error why;
        if (workload->admits_threads &&
            !workload->admits_threads(settings, plugin->descriptor, &why)) {
            planned_case_note_left_out(planned_case, planner->plan->left_out, &why);
            planner->trials_wanted -= planned_case->repeats;
            continue;
        }
        if (!point)
            point = find_or_add_point(planner, planned_case, settings);
        enter(planner->plan, point, plugin, planned_case);
    }
}

static bool add_case(struct planner *planner, struct planned_case *planned_case,
                     struct error *error) {
    g_ptr_array_add(planner->plan->cases, planned_case);
    planner->trials_wanted +=
        planned_case->repeats * planned_case->points->len * planned_case->structures->len;
    if (planner->trials_wanted > MOST_TRIALS)
        return failure(error, "%s takes the run past the limit of %d trials",
                       planned_case->experiment->file->path, MOST_TRIALS);
    for (unsigned i = 0; i < planned_case->points->len; i++) {
        struct settings settings = g_array_index(planned_case->points, struct settings, i);
        enter_some(planner, planned_case, &settings, false);
        /* Once for each size, whichever numbers of threads the others get. */
        if (settings.threads == g_array_index(planned_case->points, struct settings, 0).threads) {
            settings.threads = 1;
            enter_some(planner, planned_case, &settings, true);
        }
    }
    return true;
}

/* A structure that lacks a counter gets empty cells, but one that none has must be a mistake. */
static bool has_counters(const GPtrArray *cases, char **counters, struct error *error) {
    for (; *counters; counters++) {
        const struct contend_plugin *lacking = NULL;
        bool is_had = false;
        for (unsigned i = 0; i < cases->len; i++) {
            const GPtrArray *structures =
                ((const struct planned_case *)cases->pdata[i])->structures;
            for (unsigned j = 0; j < structures->len; j++) {
                lacking = ((const struct loaded_plugin *)structures->pdata[j])->descriptor;
                is_had |= plugin_counter(lacking, *counters) != NULL;
            }
        }
        if (lacking && !is_had)
            return failure(error, "%s lacks the counter '%s', and no other structure here has it",
                           lacking->name, *counters);
    }
    return true;
}

/* A fixed total of calls would leave each thread of a large machine too few to time. */
static bool lengthen_for_many_threads(struct planned_case *planned_case, bool quick,
                                      struct error *error) {
    const struct parameter *key = key_find(common_keys, "divide_among");
    struct case_keys keys =
        experiment_case_keys(planned_case->experiment, planned_case->name, quick);
    const struct ini_entry *entry = case_keys_find(&keys, key->name);
    uint64_t most = MOST_THREADS;
    if (entry && !key_store(key, entry->value, &most, NULL, error))
        return ini_blame(entry, error);
    for (unsigned i = 0; i < planned_case->points->len; i++) {
        struct settings *point = &g_array_index(planned_case->points, struct settings, i);
        if (point->threads > most)
            point->operations = MIN(point->operations * point->threads / most, MOST_CALLS);
    }
    return true;
}

static bool add_cases(struct planner *planner, const struct experiment *experiment,
                      struct error *error) {
    g_autoptr(GPtrArray) names = experiment_case_names(experiment);
    g_autoptr(GPtrArray) cases = g_ptr_array_new_with_free_func((GDestroyNotify)planned_case_free);
    for (unsigned i = 0; i < names->len; i++) {
        struct planned_case *planned_case =
            planned_case_read(experiment, names->pdata[i], &planner->context, error);
        if (!planned_case)
            return false;
        g_ptr_array_add(cases, planned_case);
        if (!lengthen_for_many_threads(planned_case, planner->context.quick, error))
            return false;
    }
    if (!claim_subjects_verify(experiment, planner->context.catalog, error) ||
        !series_names_verify(experiment, planner->context.catalog, error))
        return false;
    if (!has_counters(cases, experiment->counters, error)) {
        g_ptr_array_add(planner->plan->left_out,
                        g_strdup_printf("%s: %s", experiment->name, error->text));
        return planner->context.lenient || failure_within(error, "%s", experiment->file->path);
    }
    while (cases->len > 0)
        if (!add_case(planner, g_ptr_array_steal_index(cases, 0), error))
            return false;
    return true;
}

static bool add_experiment(struct planner *planner, struct experiment *experiment,
                           struct error *error) {
    struct plan *plan = planner->plan;
    g_ptr_array_add(plan->experiments, experiment);
    for (unsigned i = 0; i + 1 < plan->experiments->len; i++)
        if (strcmp(((struct experiment *)plan->experiments->pdata[i])->name, experiment->name) == 0)
            return failure(error, "two experiments are called '%s'", experiment->name);

    uint64_t trials_before = planner->trials_wanted;
    unsigned cases_before = plan->cases->len, lines_before = plan->left_out->len;
    const struct catalog *catalog = planner->context.catalog;
    if (!own_plugins_load(experiment, catalog, error) || !add_cases(planner, experiment, error))
        return false;
    if (planner->trials_wanted > trials_before) {
        own_plugins_record(experiment, plan->cases, catalog, planner->options);
        if (experiment->is_record && !ini_find_entry(planner->context.overrides, "structures"))
            own_plugins_note_lacking(experiment, catalog, plan->left_out);
        return true;
    }
    if (!planner->context.lenient && plan->left_out->len > lines_before)
        return failure(error, "%s", (char *)plan->left_out->pdata[lines_before]);
    if (!planner->context.lenient)
        return failure(error, "%s has no case for these structures", experiment->file->path);
    g_ptr_array_set_size(plan->cases, (int)cases_before);
    g_ptr_array_remove(plan->experiments, experiment);
    return true;
}

static bool add_named(struct planner *planner, const char *name, bool among_several,
                      struct error *error) {
    g_autofree char *path = catalog_experiment_path(name, error);
    struct experiment *experiment =
        path ? experiment_read(path, planner->context.overrides, among_several, error) : NULL;
    return experiment && add_experiment(planner, experiment, error);
}

static bool add_experiments(struct planner *planner, const struct options *options,
                            struct error *error) {
    const GPtrArray *subjects = options->subjects;
    for (unsigned i = 0; i < subjects->len; i++) {
        const char *subject = subjects->pdata[i];
        bool is_all = g_ascii_strcasecmp(subject, "all") == 0;
        planner->context.lenient = is_all;
        g_auto(GStrv) names = NULL;
        if (is_all)
            names = catalog_experiment_names();
        else if (g_file_test(subject, G_FILE_TEST_EXISTS)) /* a path may hold commas */
            names = g_strdupv((char *[]){(char *)subject, NULL});
        else if (!(names = parse_list(subject, error)))
            return failure_within(error, "--experiment");
        for (size_t j = 0; names[j]; j++)
            if (!add_named(planner, names[j], is_all, error))
                return false;
    }
    return true;
}

bool plan_make(struct plan *plan, struct experiment *given, const struct options *options,
               const struct catalog *catalog, unsigned processors, unsigned socket_cores,
               unsigned cores, struct error *error) {
    *plan = (struct plan){
        .experiments = g_ptr_array_new_with_free_func((GDestroyNotify)experiment_free),
        .cases = g_ptr_array_new_with_free_func((GDestroyNotify)planned_case_free),
        .points = g_ptr_array_new_with_free_func(point_free),
        .trials = g_array_new(false, false, sizeof(struct planned_trial)),
        .left_out = g_ptr_array_new_with_free_func(g_free),
    };
    g_autoptr(GHashTable) points = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    struct planner planner = {plan,
                              options,
                              {catalog, options->overrides, processors,
                               .socket_cores = socket_cores, .cores = cores,
                               .quick = options->quick, .left_out = plan->left_out},
                              points,
                              0};
    planner.context.lenient = options->action == ACTION_PROFILE;
    if (given ? !add_experiment(&planner, given, error)
              : !add_experiments(&planner, options, error))
        return false;
    plan_order_trials(plan, options->seed);
    return plan->trials->len > 0 ||
           failure(error, "no experiment can run: %s",
                   plan->left_out->len ? (char *)plan->left_out->pdata[0] : "none was found");
}

void plan_release(struct plan *plan) {
    g_ptr_array_unref(plan->experiments);
    g_ptr_array_unref(plan->cases);
    g_ptr_array_unref(plan->points);
    g_array_unref(plan->trials);
    g_ptr_array_unref(plan->left_out);
}

unsigned trials_in_round(const GArray *trials, unsigned first) {
    const struct planned_trial *round = &g_array_index(trials, struct planned_trial, first);
    unsigned count = 1;
    while (first + count < trials->len && round[count].repeat == round->repeat &&
           round[count].configuration->point->round == round->configuration->point->round)
        count++;
    return count;
}

double point_guess_seconds(const struct point *point) {
    double calls = workload_calls(point->workload, &point->settings) * SECONDS_OF_A_CALL;
    if (!point->is_simulated)
        return SECONDS_OF_A_START + metering_least_seconds(&point->settings) + calls;
    return SECONDS_OF_A_START +
           SLOWDOWN_OF_SIMULATION *
               (point->settings.duration * (double)point->settings.threads + calls);
}

unsigned plan_count_trials(const struct plan *plan, const struct experiment *experiment) {
    unsigned count = 0;
    for (unsigned i = 0; i < plan->trials->len; i++) {
        const struct planned_trial *trial = &g_array_index(plan->trials, struct planned_trial, i);
        for (unsigned j = 0; j < trial->configuration->cases->len; j++) {
            const struct planned_case *planned_case = trial->configuration->cases->pdata[j];
            count +=
                planned_case->experiment == experiment && trial->repeat <= planned_case->repeats;
        }
    }
    return count;
}

char *planned_trial_describe(const struct planned_trial *trial) {
    const struct planned_configuration *configuration = trial->configuration;
    const struct settings *settings = &configuration->point->settings;
    const struct planned_case *planned_case = configuration->cases->pdata[0];
    bool has_case = strcmp(planned_case->name, "default") != 0;
    return g_strdup_printf("%s%s%s, %s, %" PRIu64 " thread%s, size %" PRIu64 ", repeat %" PRIu64,
                           planned_case->experiment->name, has_case ? " " : "",
                           has_case ? planned_case->name : "",
                           configuration->plugin->descriptor->name, settings->threads,
                           settings->threads == 1 ? "" : "s", settings->size, trial->repeat);
}
