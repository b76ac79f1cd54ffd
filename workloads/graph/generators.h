/* Random graphs: those of Figure 2 of the order-maintenance paper, and Graph500's. */
#ifndef CONTEND_WORKLOADS_GRAPH_GENERATORS_H
#define CONTEND_WORKLOADS_GRAPH_GENERATORS_H

#include "workloads/graph/graph.h"
#include "workloads/random/random.h"

/* Generators draw until they have enough distinct edges, so most pairs must stay free: a graph
 * needs this many vertices for each of its edges per vertex. */
#define GENERATOR_SPARSENESS 16

struct generator {
    const char *name;
    void (*generate)(struct graph *graph, uint32_t edges_per_vertex, struct random *random);
};

/* NULL unless the name is ER, BA, RMAT or Graph500, in either case. */
const struct generator *generator_find(const char *name);
/* Adds the edges to a graph that has only its vertices. False if there is no memory. */
bool generator_run(const struct generator *generator, struct graph *graph,
                   uint32_t edges_per_vertex, uint64_t seed);

#endif
