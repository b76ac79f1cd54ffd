/* The dcvEB paper's workload: four groups of threads, each calling one operation. */
#include "workloads/driver/workload.h"
#include "workloads/map/footprint.h"
#include "workloads/map/timed_run.h"

#include <inttypes.h>

#define SHARE(name, group, operation)                                                              \
    &(const struct parameter) {                                                                    \
        name, PARAMETER_COUNT, OWN_SETTING(map_settings, group_share[group]), "1",                 \
            "share of the threads that call " operation,                                           \
            .most = MOST_THREADS, .value_words = VALUE_WORDS({"0", "no " name})                    \
    }

static bool has_removers(const struct settings *settings) {
    return map_settings(settings)->group_share[REMOVERS] > 0;
}

static const struct parameter reinsert = {
    "reinsert",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, reinsert),
    "no",
    "whether a remover inserts each key again as soon as it has removed it",
    .choices = (const char *const[]){"no", "yes", NULL},
    .needs = &(const struct condition){"removers", has_removers},
    .value_words = VALUE_WORDS({"yes", "removed keys inserted again"})};

static const struct parameter *const parameters[] = {
    SHARE("getters", GETTERS, "get"),
    SHARE("inserters", INSERTERS, "insert"),
    SHARE("removers", REMOVERS, "remove"),
    SHARE("searchers", SEARCHERS, "successor"),
    &overwrite_parameter,
    &reinsert,
    METERING_PARAMETERS,
    TIMED_RUN_PARAMETERS,
    NULL,
};

static uint64_t all_shares(const struct settings *settings) {
    uint64_t sum = 0;
    for (unsigned group = 0; group < GROUPS; group++)
        sum += map_settings(settings)->group_share[group];
    return sum;
}

static bool verify(const struct settings *settings, struct error *error) {
    const uint64_t *share = map_settings(settings)->group_share;
    uint64_t shares = all_shares(settings);
    if (shares == 0 || shares > MOST_THREADS)
        return failure(error, "getters, inserters, removers and searchers must add up to 1 to %d",
                       MOST_THREADS);
    for (unsigned group = 0; group < GROUPS; group++)
        if (settings->threads * share[group] % shares != 0)
            return failure(error,
                           "%" PRIu64 " threads do not divide into getters, inserters, removers "
                           "and searchers as %" PRIu64 ":%" PRIu64 ":%" PRIu64 ":%" PRIu64
                           "; take a multiple of %" PRIu64 ", or --set other shares",
                           settings->threads, share[0], share[1], share[2], share[3], shares);
    return timed_run_verify_roles(settings, error);
}

static bool admits(const struct settings *settings, const struct contend_plugin *plugin,
                   struct error *error) {
    for (unsigned group = 0; group < GROUPS; group++)
        if (map_settings(settings)->group_share[group] > 0 &&
            !timed_run_admits(settings, plugin, call_of_group(settings, group), error))
            return false;
    return true;
}

static double miniature(const struct settings *settings, struct settings *small) {
    const uint64_t *share = map_settings(settings)->group_share;
    double all = (double)all_shares(settings);
    return map_miniature(
        settings,
        timed_run_entries(settings, (double)share[INSERTERS] / all, (double)share[REMOVERS] / all),
        small);
}

/* A group's threads are consecutive, so pinning deals each group evenly over the processors. */
static bool run(const struct trial_request *request, const struct contend_plugin *plugin,
                struct trial_report *report) {
    const struct settings *settings = &request->settings;
    struct role roles[GROUPS] = {0};
    for (unsigned group = 0; group < GROUPS; group++) {
        roles[group].phase = phases_of_groups[group];
        roles[group].threads =
            (unsigned)(settings->threads * map_settings(settings)->group_share[group] /
                       all_shares(settings));
        roles[group].weights[call_of_group(settings, group)] = 1;
    }
    return timed_run(request, plugin, (struct timed_task){roles, .role_count = GROUPS}, report);
}

const struct workload groups_workload = {
    .name = "groups",
    .summary = "each thread calls one operation on random keys",
    .interface = CONTEND_MAP,
    .timing = TIMED_IN_TURNS,
    .can_be_simulated = true,
    .parameters = parameters,
    .columns = timed_run_columns,
    .phases = phases_of_groups,
    .default_threads = all_shares,
    KEY_SPACE_HOOKS,
    .verify = verify,
    .admits = admits,
    .bytes_needed = map_driver_bytes,
    .miniature = miniature,
    .weigh = map_weigh,
    .calls_made = timed_run_calls,
    .run = run,
};
