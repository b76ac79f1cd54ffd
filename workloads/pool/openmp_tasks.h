/* The task tree with no pool: each task is an OpenMP task of the trial's own team. */
#ifndef CONTEND_WORKLOADS_POOL_OPENMP_TASKS_H
#define CONTEND_WORKLOADS_POOL_OPENMP_TASKS_H

#include "workloads/pool/pool_run.h"

extern const struct contend_plugin openmp_tasks;

/* By each thread of the team, on the clock. */
void openmp_tasks_run(struct worker *worker);

#endif
