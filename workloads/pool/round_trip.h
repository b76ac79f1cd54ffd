/* Two threads pass one element back and forth, through a pool for each direction. */
#ifndef CONTEND_WORKLOADS_POOL_ROUND_TRIP_H
#define CONTEND_WORKLOADS_POOL_ROUND_TRIP_H

#include "workloads/pool/pool_run.h"

/* An add and a remove by each thread. */
#define CALLS_IN_A_TRIP 4

/* By both threads, on the clock. The first one's meter times whole trips. */
void round_trip_run(struct worker *worker);

#endif
