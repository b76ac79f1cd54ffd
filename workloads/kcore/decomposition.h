/* Core numbers from scratch: Batagelj and Zaveršnik, "An O(m) Algorithm for Cores Decomposition of
 * Networks". Each step peels a vertex of least remaining degree, also where that is below the core
 * number reached. The k-order that results leaves core maintenance far less to search. */
#ifndef CONTEND_WORKLOADS_KCORE_DECOMPOSITION_H
#define CONTEND_WORKLOADS_KCORE_DECOMPOSITION_H

#include "workloads/graph/graph.h"

struct decomposition {
    uint32_t *core;   /* by vertex */
    uint32_t *peeled; /* the vertices in the order of their removal, which is a k-order */
    uint32_t *rank;   /* each vertex's place in `peeled` */
};

/* False if there is no memory; release it either way. */
bool decompose(const struct adjacency *adjacency, struct decomposition *result);
void decomposition_release(struct decomposition *decomposition);

#endif
