#include "workloads/plugin/interface.h"

#include <contend/pool.h>

static const struct hook operations[CONTEND_POOL_OPERATIONS + 1] = {
    [CONTEND_POOL_ADD] = HOOK(contend_pool, add, true),
    [CONTEND_POOL_REMOVE] = HOOK(contend_pool, remove, true),
};

const struct interface pool_interface = {CONTEND_POOL, "pool", LIFE_HOOKS(contend_pool),
                                         .operations = operations};
