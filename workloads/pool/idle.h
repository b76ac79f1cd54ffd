/* What a thread does when its remove finds nothing, and how the threads learn that all is done. */
#ifndef CONTEND_WORKLOADS_POOL_IDLE_H
#define CONTEND_WORKLOADS_POOL_IDLE_H

#include "workloads/pool/pool_run.h"

/* After an empty remove by a thread that has nothing to add: tries until it has an element, or
 * returns false because the run is over. */
bool idle_until_element(struct worker *worker, uint64_t *element);

/* For a thread that will make no more calls. Another must be left that does. */
void idle_retire(struct worker *worker);

/* Ends the run for all threads, whatever the pool still holds. */
void idle_abandon_run(struct pool_run *run);

#endif
