/* Replays the calls that a user's file lists, on a map. */
#include "workloads/input/paths.h"
#include "workloads/map/footprint.h"
#include "workloads/map/timed_run.h"
#include "workloads/map/trace_dealing.h"

#include <glib.h>
#include <inttypes.h>

#define FASTEST_SPEED 1000000000
#define LONGEST_TRACED_SCAN 1000000

enum trace_keys {
    KEYS_AS_WRITTEN,
    KEYS_HASHED
};

static bool keeps_times(const struct settings *settings) {
    return map_settings(settings)->speed > 0;
}

static const struct condition with_times = {"a speed", keeps_times};

#define COLUMN_KEY(name, field, content)                                                           \
    name, PARAMETER_TEXT, OWN_SETTING(map_settings, field), NULL,                                  \
        "the column of " content ", by heading or by number from 1",                               \
        .most = MOST_KEY_COLUMN_BYTES, .words = ""

static const struct parameter *const parameters[] = {
    &(const struct parameter){"trace_file", PARAMETER_TEXT, OWN_SETTING(map_settings, key_file),
                              NULL, "a table with an operation and a key in each row",
                              .most = MOST_KEY_FILE_BYTES, .find_files = path_find,
                              .words = "the trace $"},
    &(const struct parameter){"operations", PARAMETER_COUNT, SETTING(operations), NULL,
                              "the most rows to replay, from the first on; by default all",
                              .least = 1, .most = MOST_CALLS, .is_length = true, .words = "$ rows"},
    &(const struct parameter){
        "speed", PARAMETER_NUMBER, OWN_SETTING(map_settings, speed), NULL,
        "makes calls due at their recorded times: 1 as recorded, 10 ten times as fast",
        .most = FASTEST_SPEED, .words = "$ times the recorded speed"},
    &(const struct parameter){
        COLUMN_KEY("operation_column", trace_columns[TRACE_OPERATION], "operations")},
    &(const struct parameter){COLUMN_KEY("key_column", key_column, "keys")},
    &(const struct parameter){
        COLUMN_KEY("size_column", trace_columns[TRACE_SIZE], "values' sizes, or none")},
    &(const struct parameter){
        COLUMN_KEY("thread_column", trace_columns[TRACE_THREAD], "threads, or none")},
    &(const struct parameter){COLUMN_KEY("time_column", trace_columns[TRACE_TIME], "times"),
                              .needs = &with_times},
    &(const struct parameter){"time_unit", PARAMETER_CHOICE, OWN_SETTING(map_settings, time_unit),
                              "auto",
                              "of the times; auto is that in their heading, or else seconds",
                              .choices = time_unit_names, .needs = &with_times, .words = ""},
    &(const struct parameter){
        "deal", PARAMETER_CHOICE, OWN_SETTING(map_settings, deal), "auto",
        "what gives a row its thread; auto is a column headed so, or else the key",
        .choices =
            (const char *const[]){[DEAL_AS_FITS] = "auto",
                                  [DEAL_BY_KEY] = "key",
                                  [DEAL_BY_ROW] = "row",
                                  [DEAL_BY_THREAD] = "thread",
                                  NULL},
        .words = "rows dealt by $"},
    &(const struct parameter){
        "trace_keys", PARAMETER_CHOICE, OWN_SETTING(map_settings, trace_keys), "written",
        "hashed gives each key a random 64-bit number, which any map takes",
        .choices =
            (const char *const[]){[KEYS_AS_WRITTEN] = "written", [KEYS_HASHED] = "hashed", NULL},
        .words = "$ keys"},
    &(const struct parameter){"scan_length", PARAMETER_COUNT,
                              OWN_SETTING(map_settings, scan_length), "100",
                              "the most entries that a scan returns", .least = 1,
                              .most = LONGEST_TRACED_SCAN, .words = "scans of $ entries"},
    &value_size_parameter,
    &prefill_parameter,
    METERING_PARAMETERS,
    &pages_parameter,
    &latency_parameter,
    &latency_one_in_parameter,
    &weigh_parameter,
    &caller_parameter,
    NULL,
};

static bool complete(struct settings *settings, struct error *error) {
    struct map_settings *own = (struct map_settings *)settings->own;
    struct trace trace;
    if (!*own->key_file)
        return failure(error, "the workload trace needs a trace_file");
    if (!trace_fix(settings, &trace, error))
        return false;
    if (settings->operations == 0 || settings->operations > trace.survey.rows)
        settings->operations = trace.survey.rows;
    for (unsigned call = 0; call < MAP_CALLS; call++)
        own->percentage[call] = 100 * (double)trace.survey.calls[call] / (double)trace.survey.rows;
    own->key_space = trace.keys.text_bytes && own->trace_keys == KEYS_AS_WRITTEN ? STRINGS : DENSE;
    own->longest_value = trace.survey.longest_value;
    double seconds = 0;
    if (own->speed > 0 && !trace_span(&trace, settings->operations, &seconds, error))
        return false;
    settings->metering.replay_seconds = own->speed > 0 ? MAX(seconds / own->speed, 1e-9) : 0;
    return true;
}

/* The runner has read it, when it completed the settings. */
static struct trace trace_of(const struct settings *settings) {
    struct trace trace = {0};
    trace_fix(settings, &trace, &(struct error){""});
    return trace;
}

static bool read_inputs(const struct settings *settings, struct workload_input inputs[MOST_INPUTS],
                        unsigned *count, struct error *error) {
    (void)error;
    struct trace trace = trace_of(settings);
    fixed_input_describe(&trace.input, map_settings(settings)->key_file, inputs);
    *count = 1;
    return true;
}

static bool size_of_input(const struct settings *settings, uint64_t *size, struct error *error) {
    (void)error;
    *size = trace_of(settings).keys.count;
    return true;
}

static bool verify(const struct settings *settings, struct error *error) {
    struct trace trace = trace_of(settings);
    if (settings->size != trace.keys.count)
        return failure(error, "a trace's size is its %" PRIu64 " different keys; leave `size` out",
                       trace.keys.count);
    if (map_settings(settings)->deal == DEAL_BY_THREAD && !trace.survey.has_threads)
        return failure(error,
                       "deal = thread needs a column of threads; name it with thread_column");
    if (keeps_times(settings) && settings->metering.rates.length > 0)
        return failure(error, "speed and rate exclude each other");
    return metering_verify(settings, error);
}

static bool admits(const struct settings *settings, const struct contend_plugin *plugin,
                   struct error *error) {
    if (key_space_has_strings(settings) && !plugin_bytes_map(plugin))
        return failure(error,
                       "%s is a map of 64-bit numbers, and the trace's keys are strings; "
                       "trace_keys = hashed makes numbers of them",
                       plugin->name);
    for (unsigned call = 0; call < MAP_CALLS; call++)
        if (map_settings(settings)->percentage[call] > 0 &&
            !timed_run_admits(settings, plugin, call, error))
            return false;
    return true;
}

static uint64_t bytes_needed(const struct settings *settings, const struct contend_plugin *plugin) {
    struct trace trace = trace_of(settings);
    double rows = (double)settings->operations;
    return map_driver_bytes_beside(settings, plugin,
                                   (double)string_table_bytes(&trace.keys) +
                                       call_lists_bytes(rows, (double)settings->size) +
                                       (keeps_times(settings) ? rows * sizeof(uint64_t) : 0));
}

/* Made-up keys stand in for the trace's, and the values take the difference. */
static double miniature(const struct settings *settings, struct settings *small) {
    struct trace trace = trace_of(settings);
    struct settings like = *settings;
    struct map_settings *own = (struct map_settings *)like.own;
    *own->key_file = *own->key_column = '\0';
    own->key_space = SPARSE;
    own->value_size =
        MAX(own->value_size, trace.survey.stored_bytes / MAX(trace.survey.stores, 1)) +
        trace.keys.text_bytes / MAX(trace.keys.count, 1);
    uint64_t adds = trace.survey.calls[CONTEND_INSERT] + trace.survey.calls[CONTEND_PUT];
    return map_miniature(
        &like,
        (double)MIN(settings->size, prefill_entries(settings) + MIN(adds, settings->operations)),
        small);
}

static void hash_keys(struct string_table *keys) {
    for (uint64_t number = 0; number < keys->count; number++)
        keys->places[number] = random_hash(number);
    g_clear_pointer(&keys->text, free);
}

static bool run(const struct trial_request *request, const struct contend_plugin *plugin,
                struct trial_report *report) {
    const struct settings *settings = &request->settings;
    struct role everyone = {.threads = (unsigned)settings->threads};
    for (unsigned call = 0; call < MAP_CALLS; call++)
        everyone.weights[call] = map_settings(settings)->percentage[call] > 0;
    struct call_list *lists = g_new0(struct call_list, everyone.threads);
    struct trace trace;
    struct string_table keys = {0};
    bool valid = trace_fix(settings, &trace, &report->note) &&
                 trace_deal(&trace, settings, lists, &report->note) &&
                 trace_load_keys(&trace, &keys, &report->note);
    if (valid && map_settings(settings)->trace_keys == KEYS_HASHED)
        hash_keys(&keys);
    if (valid) {
        valid = timed_run(request, plugin, (struct timed_task){&everyone, 1, lists, &keys}, report);
    } else {
        string_table_release(&keys);
        report->status = TRIAL_NOT_RUN;
    }
    call_lists_free(lists, everyone.threads);
    return valid;
}

const struct workload trace_workload = {
    .name = "trace",
    .summary = "replays the calls that a file lists",
    .interface = CONTEND_MAP,
    .timing = TIMED_IN_TURNS,
    .can_be_simulated = true,
    .parameters = parameters,
    .columns = timed_run_columns,
    .phases = metered_phases,
    .read_inputs = read_inputs,
    .complete = complete,
    .size_of_input = size_of_input,
    .verify = verify,
    .admits = admits,
    .is_meant_for = key_space_is_meant_for,
    .bytes_needed = bytes_needed,
    .miniature = miniature,
    .weigh = map_weigh,
    .calls_made = timed_run_calls,
    .run = run,
};
