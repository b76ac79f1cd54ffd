/* Whether a trial on a pool is valid. */
#ifndef CONTEND_WORKLOADS_POOL_VALIDATION_H
#define CONTEND_WORKLOADS_POOL_VALIDATION_H

#include "workloads/error/error.h"
#include "workloads/pool/pool_run.h"

/* After every thread has detached. It empties the pool. */
bool crew_validate(const struct crew *crew, struct error *error);

#endif
