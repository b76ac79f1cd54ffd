/* The OpenMP team of a trial: whole, pinned, and started together, or not run at all. */
#ifndef CONTEND_WORKLOADS_DRIVER_TEAM_H
#define CONTEND_WORKLOADS_DRIVER_TEAM_H

#include "workloads/driver/trial.h"

struct team;

typedef void team_work(struct team *team, unsigned thread, void *context);

/* Runs `work` on each thread, and records in the report how many processors they were seen on. If
 * the team cannot be had, the trial has not run. */
bool team_run(const struct trial_request *request, team_work *work, void *context,
              struct trial_report *report);

const struct trial_request *team_request(const struct team *team);
struct trial_report *team_report(const struct team *team);

/* Waits asleep for all threads, so as to take no processor time from those still working. */
void team_meet(struct team *team);
/* Waits awake for all threads, so that they leave together. Returns the moment of release. From
 * here to the next meeting, the report keeps account of the time that others take. */
double team_start(struct team *team);

/* Thread `thread` of `threads` takes the items from this one up to the next thread's first. */
static inline uint64_t team_first_item(uint64_t items, uint64_t thread, uint64_t threads) {
    return (uint64_t)((__uint128_t)items * thread / threads);
}

#endif
