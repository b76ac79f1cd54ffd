#include "workloads/pool/watched_calls.h"

#include "workloads/driver/host.h"
#include "workloads/pool/disorder.h"

bool calls_are_watched(const struct settings *settings) {
    return pool_settings(settings)->think > 0 || pool_settings(settings)->measures_order ||
           metering_needs_whole_trial(settings);
}

/* For half to one and a half times the mean, so that the threads fall into no rhythm. */
static void think(struct worker *worker) {
    double mean = pool_settings(worker->run->settings)->think;
    if (mean == 0 || !worker->stint.team)
        return;
    const struct trial_request *request = team_request(worker->stint.team);
    uint64_t (*read_clock)(const struct trial_request *) = trial_host(request)->nanoseconds;
    uint64_t until =
        read_clock(request) + (uint64_t)(1e9 * mean * (0.5 + random_fraction(&worker->thinking)));
    while (read_clock(request) < until)
        continue;
}

void watched_make(struct worker *worker, call_maker *make, void *context) {
    think(worker);
    if (meter_is_on(&worker->meter))
        meter_make_calls(&worker->meter, make, context, 1);
    else
        make(context, 1);
}

struct call {
    struct worker *worker;
    bool adds;
    uint64_t element;
    enum contend_result result;
};

static uint64_t make_call(void *context, size_t count) {
    (void)count;
    struct call *call = context;
    struct worker *worker = call->worker;
    const struct contend_pool *pool = worker->run->own_operations;
    GArray *log = call->adds ? worker->logged_adds : worker->logged_removes;
    uint64_t begin = log ? logged_moment(worker->run) : 0;
    call->result = call->adds ? pool->add(worker->own_handle, call->element)
                              : pool->remove(worker->own_handle, &call->element);
    if (log && call->result == CONTEND_YES)
        g_array_append_vals(
            log, &(struct logged_call){call->element, begin, logged_moment(worker->run)}, 1);
    return call->result == CONTEND_YES;
}

static enum contend_result add(void *worker, uint64_t element) {
    struct call call = {worker, true, element, CONTEND_NO};
    watched_make(worker, make_call, &call);
    return call.result;
}

static enum contend_result remove_element(void *worker, uint64_t *element) {
    struct call call = {worker, false, 0, CONTEND_NO};
    watched_make(worker, make_call, &call);
    *element = call.element;
    return call.result;
}

const struct contend_pool watched_calls = {.add = add, .remove = remove_element};
