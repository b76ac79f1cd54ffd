/* The three kinds of random graph in Figure 2 of the order-maintenance paper. */
#ifndef CONTEND_WORKLOADS_GRAPH_GENERATORS_H
#define CONTEND_WORKLOADS_GRAPH_GENERATORS_H

#include "workloads/graph/graph.h"
#include "workloads/random/random.h"

/* Generators draw until they have enough distinct edges, so most pairs must stay free: a graph
 * needs this many vertices for each of its edges per vertex. */
#define GENERATOR_SPARSENESS 16

struct generator {
    const char *name;
    /* Adds the edges to a graph that has only its vertices. */
    void (*generate)(struct graph *graph, uint32_t edges_per_vertex, struct random *random);
};

/* NULL unless the name is ER, BA or RMAT, in either case. */
const struct generator *generator_find(const char *name);

#endif
