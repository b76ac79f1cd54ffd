/* A graph with its core numbers, and its vertices on an order list in k-order: by core number, and
 * such that no vertex has more later neighbours than its core number. A marker item opens each core
 * number's stretch.
 *
 *     [0] a [1] b c d [2] e f g [3] [4] ...
 */
#ifndef CONTEND_WORKLOADS_KCORE_K_ORDER_H
#define CONTEND_WORKLOADS_KCORE_K_ORDER_H

#include "structures/support/spinlock.h"
#include "workloads/error/error.h"
#include "workloads/graph/graph.h"

#include <contend/order.h>

/* Only the holder of the lock writes these or the vertex's neighbours, or reads `later` or them. */
struct vertex {
    _Atomic contend_item item;
    _Atomic uint32_t core;
    uint32_t later; /* neighbours after it: the papers' remaining out-degree */
    struct spinlock lock;
};

struct k_order {
    const struct contend_order *operations;
    void *list;
    struct adjacency adjacency;
    struct vertex *vertices;
    contend_item *markers; /* by core number */
    uint32_t marker_count;
    /* Memory ran out, or the list refused a call. Nothing but k_order_free is of use then. */
    atomic_bool broken;
};

/* Of the graph's first `edges` edges, with room for the rest. NULL if there is no memory. */
struct k_order *k_order_new(const struct contend_order *operations, const struct graph *graph,
                            size_t edges);
void k_order_free(struct k_order *order);

/* At rest: compares the core numbers with a fresh decomposition, and checks that the list holds a
 * k-order. */
bool k_order_verify(const struct k_order *order, struct error *error);

#endif
