#include "workloads/plugin/pool_interface.h"

#include "workloads/plugin/interface.h"

static const struct hook operations[CONTEND_POOL_OPERATIONS + 1] = {
    [CONTEND_POOL_ADD] = HOOK(contend_pool, add, true),
    [CONTEND_POOL_REMOVE] = HOOK(contend_pool, remove, true),
};

const char *pool_order_name(enum contend_pool_order order) {
    switch (order) {
    case CONTEND_ANY_ORDER:
        return "any order";
    case CONTEND_FIFO:
        return "FIFO";
    case CONTEND_LIFO:
        return "LIFO";
    case CONTEND_FIFO_PER_PRODUCER:
        return "FIFO for each producer";
    }
    return NULL;
}

static const char *flaw_of(const void *table) {
    return pool_order_name(((const struct contend_pool *)table)->order)
               ? NULL
               : "its order is none of enum contend_pool_order";
}

const struct interface pool_interface = {CONTEND_POOL, "pool", LIFE_HOOKS(contend_pool), operations,
                                         flaw_of};
