/* Every thread draws each call from the same percentages. */
#include "workloads/driver/workload.h"
#include "workloads/map/footprint.h"
#include "workloads/map/timed_run.h"

#include <math.h>
#include <string.h>

/* Lets three times 33.33 pass for 100. */
#define ROUNDING_ALLOWED 0.11

#define SHARE(name, operation)                                                                     \
    &(const struct parameter) {                                                                    \
        name, PARAMETER_PERCENTAGE, OWN_SETTING(map_settings, percentage[operation]),              \
            .help = "percentage of the calls"                                                      \
    }

static const struct parameter views = {
    "views",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, views),
    "read",
    "whether keys and values are read to the end, or only obtained",
    .choices = (const char *const[]){[READ_VIEWS] = "read", [OBTAIN_VIEWS] = "obtain", NULL}};
static const struct parameter loop = {
    "loop",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, loop),
    "driver",
    "bare is the yardstick: get on raw random numbers, with nothing checked",
    .choices = (const char *const[]){[DRIVER_LOOP] = "driver", [BARE_LOOP] = "bare", NULL}};

static const struct parameter handicap = {
    "handicap", PARAMETER_PERCENTAGE, OWN_SETTING(map_settings, handicap), "0%",
    .help = "makes each thread this much slower, to check the instrument"};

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
    TIMED_RUN_PARAMETERS,
    &views,
    &loop,
    &handicap,
    NULL,
};

static bool verify(const struct settings *settings, struct error *error) {
    double sum = 0;
    for (int operation = 0; operation < CONTEND_MAP_OPERATIONS; operation++)
        sum += map_settings(settings)->percentage[operation];
    if (fabs(sum - 100) > ROUNDING_ALLOWED)
        return failure(error,
                       "the percentages of get, insert, remove and the other operations "
                       "add up to %g, not 100",
                       sum);
    if (map_settings(settings)->loop == BARE_LOOP &&
        map_settings(settings)->percentage[CONTEND_GET] != sum)
        return failure(error, "loop = bare needs get = 100");
    return timed_run_verify(settings, error);
}

static bool admits(const struct settings *settings, const struct contend_plugin *plugin,
                   struct error *error) {
    if (map_settings(settings)->loop == BARE_LOOP && !(plugin->traits & CONTEND_STORES_NOTHING))
        return failure(error, "loop = bare ignores the key range, so it is for null, not for %s",
                       plugin->name);
    for (int operation = 0; operation < CONTEND_MAP_OPERATIONS; operation++)
        if (map_settings(settings)->percentage[operation] > 0 &&
            !timed_run_admits(settings, plugin, operation, error))
            return false;
    return true;
}

static double miniature(const struct settings *settings, struct settings *small) {
    const double *percentage = map_settings(settings)->percentage;
    return map_miniature(settings,
                         timed_run_entries(settings, percentage[CONTEND_INSERT] / 100,
                                           percentage[CONTEND_REMOVE] / 100),
                         small);
}

static bool run(const struct trial_request *request, const struct contend_plugin *plugin,
                struct trial_report *report) {
    struct role everyone = {.threads = (unsigned)request->settings.threads};
    memcpy(everyone.weights, map_settings(&request->settings)->percentage, sizeof everyone.weights);
    return timed_run(request, plugin, &everyone, 1, report);
}

const struct workload mix_workload = {
    .name = "mix",
    .summary = "each thread draws its calls from the same percentages",
    .interface = CONTEND_MAP,
    .timing = TIMED_IN_TURNS,
    .parameters = parameters,
    .columns = timed_run_columns,
    .verify = verify,
    .admits = admits,
    .miniature = miniature,
    .weigh = map_weigh,
    .calls_made = timed_run_calls,
    .run = run,
};
