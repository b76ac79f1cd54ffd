/* Splitting a plan among nodes. */
#ifndef CONTEND_RUNNER_PLAN_SHARD_H
#define CONTEND_RUNNER_PLAN_SHARD_H

#include "runner/plan/plan.h"

/* Keeps the trials of shard `shard` of `shards`, counting from 1. All structures and repeats of a
 * point stay together, and so do points that a figure divides by each other. */
void plan_keep_shard(struct plan *plan, unsigned shard, unsigned shards);

#endif
