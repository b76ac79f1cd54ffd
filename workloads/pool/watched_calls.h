/* A pool's calls with think time, a meter or a log around each. They stand in for the pool's own
 * table, so every pattern has them, and a trial that needs none pays nothing. */
#ifndef CONTEND_WORKLOADS_POOL_WATCHED_CALLS_H
#define CONTEND_WORKLOADS_POOL_WATCHED_CALLS_H

#include "workloads/pool/pool_run.h"

bool calls_are_watched(const struct settings *settings);
/* Its handle is the worker. */
extern const struct contend_pool watched_calls;

/* Thinks if the clock runs, and then makes one call under the worker's meter. */
void watched_make(struct worker *worker, call_maker *make, void *context);

#endif
