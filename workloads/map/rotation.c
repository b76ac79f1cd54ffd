/* The dcvEB paper's four roles, with equal work: every thread takes them in rotation, so that no
 * role runs ahead of another and every structure meets the same map. */
#include "workloads/driver/workload.h"
#include "workloads/map/footprint.h"
#include "workloads/map/timed_run.h"

/* Longer batches are phases, in which one role runs far ahead of the others. */
#define LONGEST_BATCH 1000000

static const struct parameter *const parameters[] = {
    &(const struct parameter){"batch", PARAMETER_COUNT, OWN_SETTING(map_settings, batch), "32",
                              "calls in one role before the next", .least = 1,
                              .most = LONGEST_BATCH, .words = "batches of $"},
    &overwrite_parameter,
    TIMED_RUN_PARAMETERS,
    NULL,
};

static bool admits(const struct settings *settings, const struct contend_plugin *plugin,
                   struct error *error) {
    for (unsigned group = 0; group < GROUPS; group++)
        if (!timed_run_admits(settings, plugin, call_of_group(settings, group), error))
            return false;
    return true;
}

static double miniature(const struct settings *settings, struct settings *small) {
    return map_miniature(settings, timed_run_entries(settings, 1.0 / GROUPS, 1.0 / GROUPS), small);
}

static bool run(const struct trial_request *request, const struct contend_plugin *plugin,
                struct trial_report *report) {
    struct role roles[GROUPS] = {0};
    for (unsigned group = 0; group < GROUPS; group++) {
        roles[group].phase = phases_of_groups[group];
        roles[group].threads = (unsigned)request->settings.threads;
        roles[group].weights[call_of_group(&request->settings, group)] = 1;
    }
    return timed_run(request, plugin, (struct timed_task){roles, .role_count = GROUPS}, report);
}

const struct workload rotation_workload = {
    .name = "rotation",
    .summary = "each thread calls get, insert, remove and successor in rotation, a batch of each",
    .interface = CONTEND_MAP,
    .timing = TIMED_IN_TURNS,
    .can_be_simulated = true,
    .parameters = parameters,
    .columns = timed_run_columns,
    .phases = phases_of_groups,
    KEY_SPACE_HOOKS,
    .verify = timed_run_verify_roles,
    .admits = admits,
    .bytes_needed = map_driver_bytes,
    .miniature = miniature,
    .weigh = map_weigh,
    .calls_made = timed_run_calls,
    .run = run,
};
