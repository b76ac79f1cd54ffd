#include "workloads/graph/graph.h"

#include "workloads/random/random.h"

static guint hash_number(const void *number) {
    return (guint)random_hash((uintptr_t)number);
}

GHashTable *number_table_new(void) {
    return g_hash_table_new(hash_number, NULL);
}

struct graph graph_new(uint32_t vertices) {
    return (struct graph){vertices, g_array_new(false, false, sizeof(struct edge)),
                          number_table_new()};
}

bool graph_add_edge(struct graph *graph, uint32_t from, uint32_t to) {
    struct edge edge = {MIN(from, to), MAX(from, to)};
    uintptr_t key = (uintptr_t)edge.to << 32 | edge.from;
    if (from == to || !g_hash_table_add(graph->added, (void *)key))
        return false;
    g_array_append_val(graph->edges, edge);
    return true;
}

void graph_finish(struct graph *graph, uint64_t seed) {
    g_clear_pointer(&graph->added, g_hash_table_unref);
    struct random random = random_seeded(seed);
    struct edge *edges = (struct edge *)graph->edges->data;
    for (size_t left = graph->edges->len; left > 1; left--) {
        size_t drawn = random_below(&random, left);
        struct edge edge = edges[drawn];
        edges[drawn] = edges[left - 1];
        edges[left - 1] = edge;
    }
}

void graph_release(struct graph *graph) {
    g_clear_pointer(&graph->added, g_hash_table_unref);
    g_clear_pointer(&graph->edges, g_array_unref);
}

struct adjacency adjacency_new(const struct graph *graph, size_t edges) {
    struct adjacency adjacency = {graph->vertices, g_new0(struct neighbours, graph->vertices),
                                  g_new(uint32_t, 2 * (size_t)graph->edges->len + 1)};
    uint32_t *degrees = g_new0(uint32_t, graph->vertices);
    for (size_t index = 0; index < graph->edges->len; index++) {
        degrees[graph_edge(graph, index).from]++;
        degrees[graph_edge(graph, index).to]++;
    }
    uint32_t *unused = adjacency.storage;
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        adjacency.of[vertex] = (struct neighbours){unused, unused};
        unused += degrees[vertex];
    }
    g_free(degrees);
    for (size_t index = 0; index < edges; index++)
        adjacency_add(&adjacency, graph_edge(graph, index));
    return adjacency;
}

void adjacency_add(struct adjacency *adjacency, struct edge edge) {
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): an edge joins two of the vertices. */
    *adjacency->of[edge.from].end++ = edge.to;
    *adjacency->of[edge.to].end++ = edge.from;
}

void adjacency_release(struct adjacency *adjacency) {
    g_free(adjacency->of);
    g_free(adjacency->storage);
}
