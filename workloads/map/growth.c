/* Writers fill a map from empty and drain it again, while the other threads read. */
#include "workloads/map/footprint.h"
#include "workloads/map/timed_run.h"

#include <glib.h>
#include <inttypes.h>

static const struct parameter *const parameters[] = {
    &(const struct parameter){"writers", PARAMETER_COUNT, OWN_SETTING(map_settings, writers), "1",
                              "threads that insert all keys and remove them; the others call get",
                              .least = 1, .most = MOST_THREADS, .words = "$ writers"},
    &(const struct parameter){INTERVAL_KEY("20ms")},
    STALL_PARAMETERS,
    KEY_SPACE_PARAMETERS,
    &pages_parameter,
    &latency_parameter,
    &latency_one_in_parameter,
    &caller_parameter,
    NULL,
};

static uint64_t default_threads(const struct settings *settings) {
    return MIN(map_settings(settings)->writers + 1, MOST_THREADS);
}

static bool verify(const struct settings *settings, struct error *error) {
    uint64_t writers = map_settings(settings)->writers;
    if (writers > MIN(settings->threads, settings->size))
        return failure(error, "%" PRIu64 " writers need as many threads, and as many keys",
                       writers);
    return timed_run_verify_roles(settings, error) && entries_fit_in_memory(settings->size, error);
}

static bool admits(const struct settings *settings, const struct contend_plugin *plugin,
                   struct error *error) {
    return timed_run_admits(settings, plugin, CONTEND_REMOVE, error);
}

static double calls_made(const struct settings *settings) {
    return 2 * (double)settings->size;
}

static uint64_t bytes_needed(const struct settings *settings, const struct contend_plugin *plugin) {
    return map_driver_bytes_beside(
        settings, plugin,
        key_space_bytes(settings) + call_lists_bytes(calls_made(settings), (double)settings->size));
}

static double miniature(const struct settings *settings, struct settings *small) {
    return map_miniature(settings, (double)settings->size, small);
}

/* A writer's share of the keys goes in in one random order, and comes out in another. */
static bool list_calls(struct call_list *list, const struct trial_request *request,
                       unsigned writer) {
    uint64_t size = request->settings.size, writers = map_settings(&request->settings)->writers;
    uint64_t first = team_first_item(size, writer, writers);
    uint64_t keys = team_first_item(size, writer + 1, writers) - first;
    struct permutation in =
        permutation_seeded(size, random_derive(request->seed, STREAM_OF_PREFILL));
    struct permutation out =
        permutation_seeded(keys, random_derive(request->seed, STREAM_OF_POPULARITY));
    *list = (struct call_list){g_try_new(struct listed_call, 2 * keys), .count = 2 * keys};
    for (uint64_t i = 0; list->calls && i < keys; i++) {
        list->calls[i] = (struct listed_call){permutation_at(&in, first + i), 0, CONTEND_INSERT};
        list->calls[keys + i] = (struct listed_call){
            permutation_at(&in, first + permutation_at(&out, i)), 0, CONTEND_REMOVE};
    }
    return list->calls != NULL;
}

static bool run(const struct trial_request *request, const struct contend_plugin *plugin,
                struct trial_report *report) {
    unsigned writers = (unsigned)map_settings(&request->settings)->writers;
    const struct role roles[] = {
        {"update", writers, {[CONTEND_INSERT] = 1, [CONTEND_REMOVE] = 1}},
        {"get", (unsigned)request->settings.threads - writers, {[CONTEND_GET] = 1}}};
    struct call_list *lists = g_new0(struct call_list, writers);
    bool valid = true;
    for (unsigned writer = 0; valid && writer < writers; writer++)
        valid = list_calls(&lists[writer], request, writer);
    valid = valid ? timed_run(request, plugin,
                              (struct timed_task){roles, G_N_ELEMENTS(roles), lists, NULL}, report)
                  : failure(&report->note, "there is no memory for the writers' calls");
    call_lists_free(lists, writers);
    return valid;
}

const struct workload growth_workload = {
    .name = "growth",
    .summary = "writers fill a map from empty and drain it again, beside readers",
    .interface = CONTEND_MAP,
    .timing = TIMED_IN_TURNS,
    .parameters = parameters,
    .columns = timed_run_columns,
    .phases = (const char *const[]){"update", "get", INTERVAL_PHASE, NULL},
    .default_threads = default_threads,
    KEY_SPACE_HOOKS,
    .verify = verify,
    .admits = admits,
    .bytes_needed = bytes_needed,
    .miniature = miniature,
    .weigh = map_weigh,
    .calls_made = calls_made,
    .run = run,
};
