/* Every thread draws each call from the same percentages. */
#include "workloads/driver/workload.h"
#include "workloads/map/footprint.h"
#include "workloads/map/timed_run.h"

#include <math.h>
#include <string.h>

/* Lets three times 33.3 pass for 100. */
#define ROUNDING_ALLOWED 0.11
/* Each thread has a buffer for so many entries: 1.6 GB. */
#define LONGEST_SCAN 100000000

#define SHARE(name, operation)                                                                     \
    &(const struct parameter) {                                                                    \
        name, PARAMETER_PERCENTAGE, OWN_SETTING(map_settings, percentage[operation]),              \
            .help = "percentage of the calls"                                                      \
    }

static bool takes_views(const struct settings *settings) {
    return calls_among(map_settings(settings)->percentage) &
           (CALL_BIT(CONTEND_KEYS) | CALL_BIT(CONTEND_VALUES));
}

static bool scans(const struct settings *settings) {
    return map_settings(settings)->percentage[CONTEND_SCAN] > 0;
}

static const struct condition some_scans = {"a percentage for scan", scans};

static const struct parameter views = {
    "views",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, views),
    "read",
    "whether keys and values are read to the end, or only obtained",
    .choices = (const char *const[]){[READ_VIEWS] = "read", [OBTAIN_VIEWS] = "obtain", NULL},
    .needs = &(const struct condition){"a percentage for keys or values", takes_views},
    .value_words = VALUE_WORDS({"obtain", "views left unread"})};
static const struct parameter loop = {
    "loop",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, loop),
    "driver",
    "bare is the yardstick: get on raw random numbers, with nothing checked",
    .choices = (const char *const[]){[DRIVER_LOOP] = "driver", [BARE_LOOP] = "bare", NULL},
    .value_words = VALUE_WORDS({"bare", "a bare loop"})};

static const struct parameter handicap = {
    "handicap",
    PARAMETER_PERCENTAGE,
    OWN_SETTING(map_settings, handicap),
    "0%",
    .help = "makes each thread this much slower, to check the instrument",
    .words = "held up for $ of its time"};

#define COMPOSED(name, call, meaning)                                                              \
    &(const struct parameter) {                                                                    \
        name, PARAMETER_PERCENTAGE, OWN_SETTING(map_settings, percentage[call]),                   \
            .help = "percentage of the calls that " meaning                                        \
    }

static const struct parameter scan_length = {"scan_length",
                                             PARAMETER_COUNT,
                                             OWN_SETTING(map_settings, scan_length),
                                             "100",
                                             "the most entries that a scan returns",
                                             .least = 1,
                                             .most = LONGEST_SCAN,
                                             .needs = &some_scans,
                                             .words = "scans of $ entries"};
static const struct parameter scan_lengths = {
    "scan_lengths",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, scan_lengths),
    "fixed",
    "uniform draws each scan's length from 1 to scan_length",
    .choices = (const char *const[]){[FIXED_LENGTH] = "fixed", [UNIFORM_LENGTHS] = "uniform", NULL},
    .needs = &some_scans,
    .value_words = VALUE_WORDS({"uniform", "scans of random lengths"})};
static const struct parameter scan_width = {
    "scan_width",
    PARAMETER_COUNT,
    OWN_SETTING(map_settings, scan_width),
    NULL,
    "also ends a scan after so many of the `size` possible keys, present or not",
    .least = 1,
    .most = UINT64_MAX,
    .needs = &some_scans,
    .words = "scans over $ possible keys"};

static const struct parameter *const parameters[] = {
    SHARE("get", CONTEND_GET),
    SHARE("insert", CONTEND_INSERT),
    SHARE("remove", CONTEND_REMOVE),
    SHARE("contains", CONTEND_CONTAINS),
    SHARE("successor", CONTEND_SUCCESSOR),
    SHARE("predecessor", CONTEND_PREDECESSOR),
    SHARE("minimum", CONTEND_MINIMUM),
    SHARE("maximum", CONTEND_MAXIMUM),
    SHARE("replace_key", CONTEND_REPLACE_KEY),
    SHARE("replace_value", CONTEND_REPLACE_VALUE),
    SHARE("keys", CONTEND_KEYS),
    SHARE("values", CONTEND_VALUES),
    SHARE("scan", CONTEND_SCAN),
    COMPOSED("put", CONTEND_PUT, "insert a key, or else overwrite its value"),
    COMPOSED("update", CALL_UPDATE, "replace a value, or else remove and insert its key"),
    COMPOSED("read_modify_write", CALL_READ_MODIFY_WRITE, "get a value and update it"),
    COMPOSED("append", CALL_APPEND, "insert a new key beyond the first `size`"),
    METERING_PARAMETERS,
    TIMED_RUN_PARAMETERS,
    &scan_length,
    &scan_lengths,
    &scan_width,
    &views,
    &loop,
    &handicap,
    NULL,
};

static bool verify(const struct settings *settings, struct error *error) {
    double sum = 0;
    for (int operation = 0; operation < MAP_CALLS; operation++)
        sum += map_settings(settings)->percentage[operation];
    if (fabs(sum - 100) > ROUNDING_ALLOWED)
        return failure(error,
                       "the percentages of get, insert, remove and the other operations "
                       "add up to %g, not 100",
                       sum);
    if (map_settings(settings)->loop == BARE_LOOP &&
        map_settings(settings)->percentage[CONTEND_GET] != sum)
        return failure(error, "loop = bare needs get = 100");
    if (map_settings(settings)->loop == BARE_LOOP &&
        (map_settings(settings)->latency || metering_needs_whole_trial(settings)))
        return failure(error,
                       "loop = bare samples no latency, and takes no rate, interval or stall");
    if (map_settings(settings)->key_space == RISING &&
        map_settings(settings)->percentage[CONTEND_REPLACE_KEY] > 0)
        return failure(error, "key_space = rising excludes replace_key");
    if (map_settings(settings)->key_space == RISING &&
        map_settings(settings)->percentage[CONTEND_PUT] > 0)
        return failure(error, "key_space = rising excludes put");
    return timed_run_verify(settings, error);
}

static bool admits(const struct settings *settings, const struct contend_plugin *plugin,
                   struct error *error) {
    if (map_settings(settings)->loop == BARE_LOOP &&
        (!(plugin->traits & CONTEND_STORES_NOTHING) || plugin_bytes_map(plugin)))
        return failure(error, "loop = bare ignores the key range, so it is for null, not for %s",
                       plugin->name);
    for (int operation = 0; operation < MAP_CALLS; operation++)
        if (map_settings(settings)->percentage[operation] > 0 &&
            !timed_run_admits(settings, plugin, operation, error))
            return false;
    return true;
}

static double miniature(const struct settings *settings, struct settings *small) {
    const double *percentage = map_settings(settings)->percentage;
    return map_miniature(
        settings,
        timed_run_entries(settings, (percentage[CONTEND_INSERT] + percentage[CONTEND_PUT]) / 100,
                          percentage[CONTEND_REMOVE] / 100),
        small);
}

static bool run(const struct trial_request *request, const struct contend_plugin *plugin,
                struct trial_report *report) {
    struct role everyone = {.threads = (unsigned)request->settings.threads};
    memcpy(everyone.weights, map_settings(&request->settings)->percentage, sizeof everyone.weights);
    return timed_run(request, plugin, (struct timed_task){&everyone, .role_count = 1}, report);
}

const struct workload mix_workload = {
    .name = "mix",
    .summary = "each thread draws its calls from the same percentages",
    .interface = CONTEND_MAP,
    .timing = TIMED_IN_TURNS,
    .can_be_simulated = true,
    .parameters = parameters,
    .columns = timed_run_columns,
    .phases = metered_phases,
    KEY_SPACE_HOOKS,
    .verify = verify,
    .admits = admits,
    .bytes_needed = map_driver_bytes,
    .miniature = miniature,
    .weigh = map_weigh,
    .calls_made = timed_run_calls,
    .run = run,
};
