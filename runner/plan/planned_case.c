#include "runner/plan/planned_case.h"

#include "runner/store/columns.h"
#include "runner/text/values.h"
#include "simulator/profile/costs.h"
#include "simulator/profile/profiler.h"
#include "workloads/driver/metering_keys.h"
#include "workloads/driver/run_length.h"

#include <string.h>

/* With fewer, Student's t widens an interval steeply: by 2.8 at five, and 4.3 at three. */
#define DEFAULT_REPEATS 5
/* What --quick does to a file that gives no quick scale. */
#define QUICK_REPEATS 3
#define QUICK_DIVISOR 10
/* With fewer, starting the threads together would be much of what is timed. */
#define QUICK_LEAST_CALLS 10000

struct reading {
    struct planned_case *planned_case;
    const struct case_context *context;
    struct case_keys keys;
    struct settings settings;
    GArray *threads, *sizes;
};

static const struct ini_entry *require(const struct reading *reading, const char *key,
                                       struct error *error) {
    const struct ini_entry *entry = case_keys_find(&reading->keys, key);
    if (!entry)
        error_set(error, "%s: [experiment] lacks the key '%s'",
                  reading->keys.layers[LAYER_EXPERIMENT]->origin, key);
    return entry;
}

static bool blame_case(const struct reading *reading, struct error *error) {
    const struct ini_section *section = reading->keys.layers[LAYER_CASE];
    if (section)
        return failure_within(error, "%s: [case %s]", section->origin, section->name);
    return failure_within(error, "%s: [experiment]",
                          reading->keys.layers[LAYER_EXPERIMENT]->origin);
}

void planned_case_note_left_out(const struct planned_case *planned_case, GPtrArray *lines,
                                const struct error *why) {
    char *line = g_strdup_printf("%s: %s", planned_case->experiment->name, why->text);
    if (g_ptr_array_find_with_equal_func(lines, line, g_str_equal, NULL))
        g_free(line);
    else
        g_ptr_array_add(lines, line);
}

static void note_left_out(const struct reading *reading, const struct error *why) {
    planned_case_note_left_out(reading->planned_case, reading->context->left_out, why);
}

/* Returns whether the run goes on without what the error is about. */
static bool leave_out(const struct reading *reading, struct error *error) {
    if (!reading->context->lenient)
        return blame_case(reading, error);
    note_left_out(reading, error);
    return true;
}

/* Curves bend where a second socket comes in, and where threads begin to share cores. */
static bool is_step_of_scaling(const struct reading *reading, uint64_t threads) {
    const struct case_context *context = reading->context;
    return (threads & (threads - 1)) == 0 ||
           (!reading->planned_case->experiment->is_simulated &&
            (threads == context->socket_cores || threads == context->cores));
}

static bool read_threads(struct reading *reading, struct error *error) {
    const struct ini_entry *entry = case_keys_find(&reading->keys, "threads");
    const struct workload *workload = reading->keys.workload;
    bool is_simulated = reading->planned_case->experiment->is_simulated;
    uint64_t limit = is_simulated ? MOST_SIMULATED_PROCESSORS : MOST_THREADS;
    uint64_t most = is_simulated ? limit : MIN(reading->context->processors, limit);
    if (!entry) {
        most = workload->default_threads ? workload->default_threads(&reading->settings) : 1;
    } else if (g_ascii_strcasecmp(entry->value, "scaling") == 0) {
        for (uint64_t threads = 1; threads < most; threads++)
            if (is_step_of_scaling(reading, threads))
                g_array_append_val(reading->threads, threads);
    } else if (g_ascii_strcasecmp(entry->value, "all") != 0) {
        return parse_counts(entry->value, 1, limit, reading->threads, error) ||
               ini_blame(entry, error);
    }
    g_array_append_val(reading->threads, most);
    return true;
}

static bool read_sizes(struct reading *reading, struct error *error) {
    const struct workload *workload = reading->keys.workload;
    const struct ini_entry *entry = case_keys_find(&reading->keys, "size");
    uint64_t whole = 0;
    if ((!entry || g_ascii_strcasecmp(entry->value, "all") == 0) && workload->size_of_input &&
        !workload->size_of_input(&reading->settings, &whole, error))
        return false;
    if (whole > 0) {
        g_array_append_val(reading->sizes, whole);
        return true;
    }
    entry = require(reading, "size", error);
    return entry && (parse_counts(entry->value, 1, UINT64_MAX, reading->sizes, error) ||
                     ini_blame(entry, error));
}

static bool read_count_of_repeats(struct reading *reading, const struct ini_entry *entry,
                                  struct error *error) {
    return !entry ||
           parse_count(entry->value, 1, MOST_TRIALS, &reading->planned_case->repeats, error) ||
           ini_blame(entry, error);
}

static bool read_repeats(struct reading *reading, struct error *error) {
    const struct ini_entry *entry = case_keys_find(&reading->keys, "repeats");
    reading->planned_case->repeats = DEFAULT_REPEATS;
    reading->planned_case->may_add_repeats = entry && repeats_are_auto(entry->value);
    return read_count_of_repeats(reading, case_keys_find(&reading->keys, "least_repeats"), error) &&
           (reading->planned_case->may_add_repeats || read_count_of_repeats(reading, entry, error));
}

static bool read_turns(struct reading *reading, struct error *error) {
    const struct ini_entry *entry = case_keys_find(&reading->keys, "turns");
    const struct parameter *key = key_find(common_keys, "turns");
    unsigned wanted;
    if (!key_store(key, entry ? entry->value : key->fallback, &wanted, NULL, error))
        return ini_blame(entry, error);
    bool is_simulated = reading->planned_case->experiment->is_simulated;
    bool must_be_whole = metering_needs_whole_trial(&reading->settings);
    reading->planned_case->takes_turns = wanted &&
                                         reading->keys.workload->timing == TIMED_IN_TURNS &&
                                         !is_simulated && !must_be_whole;
    if (!is_simulated || !must_be_whole)
        return true;
    error_set(error,
              "a rate, a speed, an interval, a stall and a pool's latency need real time, and "
              "cannot be simulated");
    return blame_case(reading, error);
}

/* An error is about the user's file, and so does not name the experiment's. */
static bool read_inputs(struct reading *reading, struct error *error) {
    const struct workload *workload = reading->keys.workload;
    GArray *inputs =
        g_array_set_size(reading->planned_case->inputs, workload->read_inputs ? MOST_INPUTS : 0);
    unsigned count = 0;
    bool read = !workload->read_inputs ||
                workload->read_inputs(&reading->settings, (struct workload_input *)inputs->data,
                                      &count, error);
    g_array_set_size(inputs, count);
    return read;
}

static bool complete(struct reading *reading, struct error *error) {
    const struct workload *workload = reading->keys.workload;
    return !workload->complete || workload->complete(&reading->settings, error);
}

static bool read_values(struct reading *reading, bool quick, struct error *error) {
    reading->keys =
        experiment_case_keys(reading->planned_case->experiment, reading->planned_case->name, quick);
    g_array_set_size(reading->threads, 0);
    g_array_set_size(reading->sizes, 0);
    return case_keys_read_settings(&reading->keys, &reading->settings, error) &&
           complete(reading, error) && read_threads(reading, error) && read_sizes(reading, error) &&
           read_repeats(reading, error) && read_turns(reading, error);
}

static bool is_overridden(const struct reading *reading, const char *key) {
    return ini_find_entry(reading->context->overrides, key) != NULL;
}

static uint64_t shortened(uint64_t calls, uint64_t least) {
    return MIN(calls, MAX(calls / QUICK_DIVISOR, least));
}

static bool shorten(struct reading *reading, struct error *error) {
    struct settings *settings = &reading->settings;
    if (!is_overridden(reading,
                       reading->planned_case->may_add_repeats ? "least_repeats" : "repeats"))
        reading->planned_case->repeats = MIN(reading->planned_case->repeats, QUICK_REPEATS);
    /* All numbers of threads keep the same work, so the greatest decides. */
    uint64_t threads = 1;
    for (unsigned i = 0; i < reading->threads->len; i++)
        threads = MAX(threads, g_array_index(reading->threads, uint64_t, i));
    if (!is_overridden(reading, operations_parameter.name))
        settings->operations = shortened(settings->operations, threads * QUICK_LEAST_CALLS);
    if (!is_overridden(reading, calls_parameter.name))
        settings->calls = shortened(settings->calls, QUICK_LEAST_CALLS);
    if (!is_overridden(reading, duration_parameter.name))
        settings->duration /= QUICK_DIVISOR;
    struct metering_settings *metering = &settings->metering;
    if (!is_overridden(reading, interval_parameter.name))
        metering->interval = metering_shorter_interval(metering->interval, QUICK_DIVISOR);
    if (metering->stall > 0 && !is_overridden(reading, stall_after_parameter.name))
        metering->stall_after /= QUICK_DIVISOR;
    if (!is_overridden(reading, stall_parameter.name))
        metering->stall /= QUICK_DIVISOR;
    return complete(reading, error);
}

static bool lay_out_points(struct reading *reading, struct error *error) {
    if ((uint64_t)reading->threads->len * reading->sizes->len > MOST_TRIALS) {
        error_set(error, "threads and size make more than the limit of %d trials", MOST_TRIALS);
        return blame_case(reading, error);
    }
    for (unsigned i = 0; i < reading->threads->len; i++) {
        for (unsigned j = 0; j < reading->sizes->len; j++) {
            struct settings point = reading->settings;
            point.threads = g_array_index(reading->threads, uint64_t, i);
            point.size = g_array_index(reading->sizes, uint64_t, j);
            if (reading->keys.workload->verify(&point, error))
                g_array_append_val(reading->planned_case->points, point);
            else if (!leave_out(reading, error))
                return false;
        }
    }
    return true;
}

/* A peer that is not built is a mistake only if the command line asks for it. */
static bool find_structures(const struct reading *reading, const struct ini_entry *entry,
                            GPtrArray *structures, struct error *error) {
    const struct catalog *catalog = reading->context->catalog;
    const struct ini_entry *chosen = ini_find_entry(reading->context->overrides, "structures");
    g_auto(GStrv) names = parse_list(entry->value, error);
    for (size_t i = 0; names && names[i]; i++) {
        struct error why;
        if (entry != chosen && catalog_lacks_peer(catalog, names[i], &why)) {
            if (!chosen)
                note_left_out(reading, &why);
            continue;
        }
        const struct loaded_plugin *plugin = catalog_find(catalog, names[i], error);
        if (!plugin)
            return ini_blame(entry, error);
        g_ptr_array_add(structures, (void *)plugin);
    }
    return names || ini_blame(entry, error);
}

/* --structures narrows a case's own list and replaces any other. Without that option, the user's
 * plugins join every case that has no list of its own. */
static bool name_structures(const struct reading *reading, GPtrArray *named, struct error *error) {
    const GPtrArray *joining = reading->planned_case->experiment->joining;
    const struct ini_entry *chosen = ini_find_entry(reading->context->overrides, "structures");
    const struct ini_entry *entry = require(reading, "structures", error);
    if (entry ? !find_structures(reading, entry, named, error) : joining->len == 0)
        return false;
    if (chosen) {
        g_autoptr(GPtrArray) wanted = g_ptr_array_new();
        if (!find_structures(reading, chosen, wanted, error))
            return false;
        for (unsigned i = named->len; i-- > 0;)
            if (!g_ptr_array_find(wanted, named->pdata[i], NULL))
                g_ptr_array_remove_index(named, i);
    } else if (!ini_find_entry(reading->keys.layers[LAYER_CASE], "structures")) {
        for (unsigned i = 0; i < joining->len; i++)
            if (!g_ptr_array_find(named, joining->pdata[i], NULL))
                g_ptr_array_add(named, joining->pdata[i]);
    }
    return true;
}

static bool admits(const struct reading *reading, const struct contend_plugin *plugin,
                   struct error *error) {
    const struct workload *workload = reading->keys.workload;
    if (plugin->interface != workload->interface && plugin != workload->baseline)
        return failure(error, "%s does not have the interface that the workload %s needs",
                       plugin->name, workload->name);
    return !workload->admits || workload->admits(&reading->settings, plugin, error);
}

static bool can_run(const struct reading *reading, const struct loaded_plugin *plugin,
                    struct error *error) {
    struct checking_build build;
    return !reading->planned_case->experiment->is_simulated || profiler_load(plugin, &build, error);
}

static bool is_meant_for(const struct reading *reading, const struct contend_plugin *plugin) {
    const struct workload *workload = reading->keys.workload;
    return !workload->is_meant_for || workload->is_meant_for(&reading->settings, plugin);
}

/* A structure may suit only some cases, as a map without scans does. Unless this case names it, it
 * sits out here, so that the others need no lists of their own, which plugins would not join. */
static bool suits_another_case(const struct reading *reading, const struct contend_plugin *plugin,
                               bool must_be_meant) {
    if (ini_find_entry(reading->keys.layers[LAYER_CASE], "structures"))
        return false;
    const struct experiment *experiment = reading->planned_case->experiment;
    g_autoptr(GPtrArray) cases = experiment_case_names(experiment);
    for (unsigned i = 0; i < cases->len; i++) {
        struct reading other = *reading;
        struct error ignored;
        other.keys = experiment_case_keys(experiment, cases->pdata[i], reading->context->quick);
        if (case_keys_read_settings(&other.keys, &other.settings, &ignored) &&
            complete(&other, &ignored) && admits(&other, plugin, &ignored) &&
            (!must_be_meant || is_meant_for(&other, plugin)))
            return true;
    }
    return false;
}

static bool read_structures(struct reading *reading, struct error *error) {
    g_autoptr(GPtrArray) named = g_ptr_array_new();
    if (!name_structures(reading, named, error))
        return false;
    for (unsigned i = 0; i < named->len; i++) {
        struct loaded_plugin *plugin = named->pdata[i];
        if (!is_meant_for(reading, plugin->descriptor) &&
            suits_another_case(reading, plugin->descriptor, true))
            continue;
        bool is_admitted = admits(reading, plugin->descriptor, error);
        if (is_admitted && can_run(reading, plugin, error)) {
            g_ptr_array_add(reading->planned_case->structures, plugin);
        } else if (is_admitted || !suits_another_case(reading, plugin->descriptor, false)) {
            if (!leave_out(reading, error))
                return false;
        } else if (plugin->descriptor != reading->keys.workload->baseline) {
            error_prefix(error, "[case %s]", reading->planned_case->name);
            note_left_out(reading, error);
        }
    }
    return true;
}

struct planned_case *planned_case_read(const struct experiment *experiment, const char *case_name,
                                       const struct case_context *context, struct error *error) {
    struct planned_case *planned_case = g_new(struct planned_case, 1);
    *planned_case = (struct planned_case){
        experiment, case_name, g_array_new(false, false, sizeof(struct settings)),
        g_ptr_array_new(), .inputs = g_array_new(false, true, sizeof(struct workload_input))};
    g_autoptr(GArray) threads = g_array_new(false, false, sizeof(uint64_t));
    g_autoptr(GArray) sizes = g_array_new(false, false, sizeof(uint64_t));
    struct reading reading = {planned_case, context, .threads = threads, .sizes = sizes};
    /* The scale that is not in force is read first, so that a mistake shows at either scale. */
    bool valid = read_values(&reading, !context->quick, error) &&
                 read_values(&reading, context->quick, error);
    if (valid && context->quick && !experiment_has_quick_scale(experiment))
        valid = shorten(&reading, error);
    if (!valid || !read_structures(&reading, error) || !read_inputs(&reading, error) ||
        !lay_out_points(&reading, error))
        g_clear_pointer(&planned_case, planned_case_free);
    return planned_case;
}

void planned_case_free(struct planned_case *planned_case) {
    g_array_unref(planned_case->points);
    g_ptr_array_unref(planned_case->structures);
    g_array_unref(planned_case->inputs);
    g_free(planned_case);
}

unsigned planned_case_divides_across(const struct planned_case *planned_case) {
    unsigned across = planned_case->experiment->divides_across;
    /* A sequential structure runs with one thread, to be set beside the others with any number. */
    for (unsigned i = 0; i < planned_case->structures->len; i++) {
        const struct loaded_plugin *plugin = planned_case->structures->pdata[i];
        if (plugin->descriptor->traits & CONTEND_SEQUENTIAL)
            across |= DIMENSION_BIT(BY_THREADS);
    }
    return across;
}
