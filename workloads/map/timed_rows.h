/* What the threads of a timed run leave behind, and the result rows that are made of it. */
#ifndef CONTEND_WORKLOADS_MAP_TIMED_ROWS_H
#define CONTEND_WORKLOADS_MAP_TIMED_ROWS_H

#include "workloads/driver/latency.h"
#include "workloads/driver/span.h"
#include "workloads/map/subject.h"
#include "workloads/map/timed_run.h"
#include "workloads/map/weighing.h"

/* What one thread did in one role. */
struct part {
    struct ledger ledger;
    double seconds;
    struct latencies *latencies; /* NULL unless calls are sampled */
};

struct worker {
    struct ledger untimed;
    struct part parts[GROUPS]; /* by role */
};

struct timed_run {
    struct subject subject;
    const struct role *roles;
    unsigned role_count;
    bool rotates;
    struct call_list *lists; /* as in the task */
    struct metering *metering;
    struct weighing weighing; /* all zeros unless the trial asks for it */
    /* One of each for a thread. */
    struct worker *workers;
    struct span *spans;
    alignas(CACHE_LINE) atomic_uint open_lists;
};

void timed_rows_add(const struct timed_run *run, uint64_t final_keys, struct trial_report *report);

#endif
