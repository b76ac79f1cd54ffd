/* What an experiment file can say about the workload `pool`. */
#ifndef CONTEND_WORKLOADS_POOL_SETTINGS_H
#define CONTEND_WORKLOADS_POOL_SETTINGS_H

#include "workloads/driver/settings.h"

enum pool_pattern {
    PATTERN_BALANCED,
    PATTERN_ONE_PRODUCER,
    PATTERN_HALF_PRODUCERS,
    PATTERN_DRAIN,
    PATTERN_NEARLY_EMPTY,
    PATTERN_TASK_TREE,
    PATTERN_PAIRS,
    PATTERN_ROUND_TRIP
};

struct pool_settings {
    unsigned pattern;
    uint64_t burst;
    uint64_t work;
    uint64_t arity;
    double think;
    unsigned measures_order;
};

DECLARE_OWN_SETTINGS(pool_settings);

#endif
