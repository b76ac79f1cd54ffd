/* A simple undirected graph on the vertices 0, 1, 2, ..., as a list of edges and as neighbours. */
#ifndef CONTEND_WORKLOADS_GRAPH_GRAPH_H
#define CONTEND_WORKLOADS_GRAPH_GRAPH_H

#include "workloads/graph/number_set.h"

/* Of vertices, and of edges. */
#define MOST_IN_A_GRAPH 500000000
/* At most, while edges are added: the list and the set, each with its copy as it grows. */
#define GRAPH_BYTES_PER_EDGE 56

struct edge {
    uint32_t from, to;
};

/* Starts as {.vertices = N}. */
struct graph {
    uint32_t vertices;
    struct edge *edges;
    size_t edge_count, edge_room;
    struct number_set added; /* the same edges, until the graph is finished */
    bool exhausted;          /* an edge was turned away for lack of memory */
};

/* Makes room for so many edges in all. */
bool graph_reserve(struct graph *graph, size_t edges);
/* Adds nothing, and returns false, for a self-loop or an edge that is there in either direction. */
bool graph_add_edge(struct graph *graph, uint32_t from, uint32_t to);
/* Ends the adding, and puts the edges in random order. */
void graph_finish(struct graph *graph, uint64_t seed);
/* Leaves a graph without vertices. */
void graph_release(struct graph *graph);

/* Not 0, unless both ends are. */
static inline uint64_t edge_as_number(struct edge edge) {
    return (uint64_t)edge.to << 32 | edge.from;
}

struct adjacency {
    uint32_t vertices;
    struct neighbours {
        uint32_t *begin, *end;
    } * of;
    uint32_t *storage;
};

/* Holds the graph's first `edges` edges, and has room for the rest. False if there is no memory;
 * release it either way. */
bool adjacency_init(struct adjacency *adjacency, const struct graph *graph, size_t edges);
/* Writes only what belongs to the edge's two ends. */
void adjacency_add(struct adjacency *adjacency, struct edge edge);
void adjacency_release(struct adjacency *adjacency);

#endif
