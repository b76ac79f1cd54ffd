#include "workloads/graph/graph.h"

#include "workloads/random/random.h"

#include <stdlib.h>

#define EDGES_AHEAD ((size_t)16) /* whose ends are fetched into the cache */

bool graph_reserve(struct graph *graph, size_t edges) {
    if (edges <= graph->edge_room)
        return true;
    struct edge *grown = number_set_reserve(&graph->added, edges)
                             ? realloc(graph->edges, edges * sizeof *grown)
                             : NULL;
    if (!grown) {
        graph->exhausted = true;
        return false;
    }
    graph->edges = grown;
    graph->edge_room = edges;
    return true;
}

bool graph_add_edge(struct graph *graph, uint32_t from, uint32_t to) {
    struct edge edge = from < to ? (struct edge){from, to} : (struct edge){to, from};
    size_t count = graph->edge_count;
    if (from == to || (count == graph->edge_room && !graph_reserve(graph, count + count / 2 + 8)) ||
        !number_set_add(&graph->added, edge_as_number(edge)))
        return false;
    graph->edges[graph->edge_count++] = edge;
    return true;
}

void graph_finish(struct graph *graph, uint64_t seed) {
    number_set_release(&graph->added);
    struct random random = random_seeded(seed);
    for (size_t left = graph->edge_count; left > 1; left--) {
        size_t drawn = random_below(&random, left);
        struct edge edge = graph->edges[drawn];
        graph->edges[drawn] = graph->edges[left - 1];
        graph->edges[left - 1] = edge;
    }
}

void graph_release(struct graph *graph) {
    number_set_release(&graph->added);
    free(graph->edges);
    *graph = (struct graph){0};
}

bool adjacency_init(struct adjacency *adjacency, const struct graph *graph, size_t edges) {
    *adjacency = (struct adjacency){graph->vertices, calloc(graph->vertices, sizeof *adjacency->of),
                                    malloc((2 * graph->edge_count + 1) * sizeof(uint32_t))};
    uint32_t *degrees = calloc(graph->vertices, sizeof *degrees);
    if (!adjacency->of || !adjacency->storage || !degrees) {
        free(degrees);
        return false;
    }
    for (size_t index = 0; index < graph->edge_count; index++) {
        degrees[graph->edges[index].from]++;
        degrees[graph->edges[index].to]++;
    }
    uint32_t *unused = adjacency->storage;
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        adjacency->of[vertex] = (struct neighbours){unused, unused};
        unused += degrees[vertex];
    }
    free(degrees);
    for (size_t index = 0; index < edges; index++) {
        if (index + 2 * EDGES_AHEAD < edges) {
            struct edge far = graph->edges[index + 2 * EDGES_AHEAD];
            struct edge near = graph->edges[index + EDGES_AHEAD];
            __builtin_prefetch(&adjacency->of[far.from]);
            __builtin_prefetch(&adjacency->of[far.to]);
            __builtin_prefetch(adjacency->of[near.from].end);
            __builtin_prefetch(adjacency->of[near.to].end);
        }
        adjacency_add(adjacency, graph->edges[index]);
    }
    return true;
}

void adjacency_add(struct adjacency *adjacency, struct edge edge) {
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): an edge joins two of the vertices. */
    *adjacency->of[edge.from].end++ = edge.to;
    *adjacency->of[edge.to].end++ = edge.from;
}

void adjacency_release(struct adjacency *adjacency) {
    free(adjacency->of);
    free(adjacency->storage);
}
