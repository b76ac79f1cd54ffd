/* Holds a pool to the order that it promises. */
#ifndef CONTEND_SIMULATOR_MODELS_POOL_ORDER_H
#define CONTEND_SIMULATOR_MODELS_POOL_ORDER_H

#include "simulator/models/pool/model.h"

/* One element's way through the pool. A call may move several, each at its `place`. */
struct passage {
    uint64_t element;
    const struct event *in, *out;
    size_t in_place, out_place;
};

/* Returns NULL if the order is kept, or else the reason. Then `blamed` has the passage whose remove
 * is wrong, and one that shows it. Copies of an element are not among the passages. */
const char *pool_find_disorder(enum contend_pool_order order, const struct history *history,
                               struct passage *passages, size_t count, struct passage blamed[2]);

#endif
