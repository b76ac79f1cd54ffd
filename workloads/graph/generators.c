#include "workloads/graph/generators.h"

/* Erdős and Rényi: every pair of vertices is as likely as any other. */
static void generate_uniform(struct graph *graph, uint32_t edges_per_vertex,
                             struct random *random) {
    while (graph->edges->len < graph->vertices * edges_per_vertex) {
        uint32_t from = (uint32_t)random_below(random, graph->vertices);
        graph_add_edge(graph, from, (uint32_t)random_below(random, graph->vertices));
    }
}

/* Barabási and Albert: after a first clique, each vertex picks earlier ones by their degrees. */
static void generate_preferential(struct graph *graph, uint32_t edges_per_vertex,
                                  struct random *random) {
    for (uint32_t vertex = 1; vertex <= edges_per_vertex; vertex++)
        for (uint32_t earlier = 0; earlier < vertex; earlier++)
            graph_add_edge(graph, earlier, vertex);
    for (uint32_t vertex = edges_per_vertex + 1; vertex < graph->vertices; vertex++) {
        size_t earlier_edges = graph->edges->len;
        while (graph->edges->len < earlier_edges + edges_per_vertex) {
            uint64_t end = random_below(random, 2 * earlier_edges);
            struct edge edge = graph_edge(graph, end / 2);
            graph_add_edge(graph, end % 2 ? edge.from : edge.to, vertex);
        }
    }
}

/* Chakrabarti, Zhan and Faloutsos's R-MAT: an edge descends through the quarters of the adjacency
 * matrix, here with Graph500's odds of 0.57, 0.19, 0.19 and 0.05. */
static void generate_recursive(struct graph *graph, uint32_t edges_per_vertex,
                               struct random *random) {
    unsigned levels = g_bit_storage(graph->vertices - 1);
    while (graph->edges->len < graph->vertices * edges_per_vertex) {
        uint32_t row = 0, column = 0;
        for (unsigned level = 0; level < levels; level++) {
            double drawn = random_fraction(random);
            unsigned quarter = (drawn >= 0.57) + (drawn >= 0.76) + (drawn >= 0.95);
            row = 2 * row + quarter / 2;
            column = 2 * column + quarter % 2;
        }
        if (row < graph->vertices && column < graph->vertices)
            graph_add_edge(graph, row, column);
    }
}

const struct generator *generator_find(const char *name) {
    static const struct generator generators[] = {
        {"ER", generate_uniform}, {"BA", generate_preferential}, {"RMAT", generate_recursive}};
    for (size_t i = 0; i < G_N_ELEMENTS(generators); i++)
        if (g_ascii_strcasecmp(generators[i].name, name) == 0)
            return &generators[i];
    return NULL;
}
