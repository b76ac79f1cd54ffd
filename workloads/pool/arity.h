/* The key that sets contend_pool_options.arity, for `pool` and the simulation of pools. */
#ifndef CONTEND_WORKLOADS_POOL_ARITY_H
#define CONTEND_WORKLOADS_POOL_ARITY_H

#include "workloads/driver/settings.h"

#include <limits.h>

#define ARITY_KEY(tag)                                                                             \
    "arity", PARAMETER_COUNT, OWN_SETTING(tag, arity), NULL,                                       \
        "sons of a node in the search tree of pool-multiway, which has 8 without it",              \
        .least = 2, .most = UINT_MAX, .words = "m = $"

#endif
