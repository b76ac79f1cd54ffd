/* Keeps a graph's core numbers up to date while edges are inserted, on any order list. */
#ifndef CONTEND_WORKLOADS_KCORE_MAINTENANCE_H
#define CONTEND_WORKLOADS_KCORE_MAINTENANCE_H

#include "workloads/error/error.h"
#include "workloads/graph/graph.h"

#include <contend/order.h>

/* The calls that inserting edges has made on the list, by enum contend_order_operation. */
struct order_calls {
    uint64_t of[CONTEND_ORDER_DELETE + 1];
};

struct maintenance;

/* Starts from the graph's first `edges` edges. NULL if there is no memory for the list. */
struct maintenance *maintenance_new(const struct contend_order *operations,
                                    const struct graph *graph, size_t edges);
void maintenance_free(struct maintenance *state);

/* Takes each of the graph's other edges at most once. False if the list has refused a call. */
bool maintenance_insert(struct maintenance *state, struct edge edge);

uint32_t maintenance_core(const struct maintenance *state, uint32_t vertex);
struct order_calls maintenance_calls(const struct maintenance *state);
/* Compares the core numbers with a fresh decomposition, and checks that the list holds a k-order.
 */
bool maintenance_verify(struct maintenance *state, struct error *error);

#endif
