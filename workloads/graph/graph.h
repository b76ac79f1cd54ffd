/* A simple undirected graph on the vertices 0, 1, 2, ..., as a list of edges and as neighbours. */
#ifndef CONTEND_WORKLOADS_GRAPH_GRAPH_H
#define CONTEND_WORKLOADS_GRAPH_GRAPH_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Of vertices, and of edges: what a GHashTable holds with room to spare. */
#define MOST_IN_A_GRAPH 500000000

struct edge {
    uint32_t from, to;
};

struct graph {
    uint32_t vertices;
    GArray *edges;     /* of struct edge */
    GHashTable *added; /* the same edges, until the graph is finished */
};

struct graph graph_new(uint32_t vertices);
/* Adds nothing, and returns false, for a self-loop or an edge that is there in either direction. */
bool graph_add_edge(struct graph *graph, uint32_t from, uint32_t to);
/* Ends the adding, and puts the edges in random order. */
void graph_finish(struct graph *graph, uint64_t seed);
void graph_release(struct graph *graph);

static inline struct edge graph_edge(const struct graph *graph, size_t index) {
    return g_array_index(graph->edges, struct edge, index);
}

/* A table whose keys are 64-bit numbers, cast to pointers. */
GHashTable *number_table_new(void);

struct adjacency {
    uint32_t vertices;
    struct neighbours {
        uint32_t *begin, *end;
    } * of;
    uint32_t *storage;
};

/* Holds the graph's first `edges` edges, and has room for the rest. */
struct adjacency adjacency_new(const struct graph *graph, size_t edges);
void adjacency_add(struct adjacency *adjacency, struct edge edge);
void adjacency_release(struct adjacency *adjacency);

#endif
