/* Whether a trial on a pool is valid. */
#ifndef CONTEND_WORKLOADS_POOL_VALIDATION_H
#define CONTEND_WORKLOADS_POOL_VALIDATION_H

#include "workloads/error/error.h"
#include "workloads/pool/pool_run.h"

/* After every thread has detached. It empties the pool. */
bool pool_run_validate(const struct pool_run *run, struct error *error);

#endif
