/* What most workloads for maps share: prefill a map, time calls, validate. */
#ifndef CONTEND_WORKLOADS_MAP_TIMED_RUN_H
#define CONTEND_WORKLOADS_MAP_TIMED_RUN_H

#include "workloads/map/call_list.h"
#include "workloads/map/timed_keys.h"

extern const struct result_column timed_run_columns[];

/* Threads that make the same mix of calls. One that has a phase also gets a row of its own. */
struct role {
    const char *phase;
    unsigned threads;
    double weights[MAP_CALLS];
};

struct timed_task {
    /* Their threads add up to the trial's; or with a `batch`, each thread has all roles. */
    const struct role *roles;
    unsigned role_count;
    /* Unless NULL, the calls of the first role's threads. The others then call until those end. */
    struct call_list *lists;
    const struct string_table *keys; /* as for subject_prepare */
};

bool timed_run(const struct trial_request *request, const struct contend_plugin *plugin,
               struct timed_task task, struct trial_report *report);

#endif
