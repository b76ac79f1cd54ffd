#include "workloads/kcore/decomposition.h"

#include <stdlib.h>

#define STEPS_AHEAD 2

static void place(struct decomposition *result, uint32_t vertex, uint32_t rank) {
    result->peeled[rank] = vertex;
    result->rank[vertex] = rank;
}

/* Peeling is a chain of cache misses otherwise. The vertices ahead may yet change places. */
static void fetch_ahead(const struct adjacency *adjacency, const struct decomposition *result,
                        uint32_t rank) {
    if (rank + 3 * STEPS_AHEAD >= adjacency->vertices)
        return;
    __builtin_prefetch(&adjacency->of[result->peeled[rank + 3 * STEPS_AHEAD]]);
    __builtin_prefetch(adjacency->of[result->peeled[rank + 2 * STEPS_AHEAD]].begin);
}

static void fetch_places(struct neighbours around, const struct decomposition *result) {
    for (const uint32_t *other = around.begin; other < around.end; other++) {
        __builtin_prefetch(&result->core[*other]);
        __builtin_prefetch(&result->peeled[result->rank[*other]]);
    }
}

/* The vertices not yet peeled stay sorted by their remaining degrees. A vertex's core number takes
 * the place of its degree. */
static void peel(const struct adjacency *adjacency, struct decomposition *result,
                 uint32_t *first_of_degree) {
    uint32_t *degree = result->core, core = 0;
    for (uint32_t rank = 0; rank < adjacency->vertices; rank++) {
        uint32_t vertex = result->peeled[rank];
        core = degree[vertex] > core ? degree[vertex] : core;
        result->core[vertex] = core;
        struct neighbours around = adjacency->of[vertex];
        fetch_ahead(adjacency, result, rank);
        fetch_places(around, result);
        for (const uint32_t *other = around.begin; other < around.end; other++) {
            if (result->rank[*other] < rank)
                continue;
            uint32_t *first = &first_of_degree[degree[*other]--];
            uint32_t front = *first > rank ? *first : rank + 1;
            *first = front + 1;
            place(result, result->peeled[front], result->rank[*other]);
            place(result, *other, front);
        }
    }
}

bool decompose(const struct adjacency *adjacency, struct decomposition *result) {
    uint32_t count = adjacency->vertices;
    *result =
        (struct decomposition){calloc(count, sizeof(uint32_t)), calloc(count, sizeof(uint32_t)),
                               calloc(count, sizeof(uint32_t))};
    uint32_t *degree = result->core, *first_of_degree = calloc(count + 1, sizeof(uint32_t));
    bool allocated = result->core && result->peeled && result->rank && first_of_degree;
    if (allocated) {
        for (uint32_t vertex = 0; vertex < count; vertex++) {
            degree[vertex] = (uint32_t)(adjacency->of[vertex].end - adjacency->of[vertex].begin);
            first_of_degree[degree[vertex]]++;
        }
        for (uint32_t each = 1; each <= count; each++)
            first_of_degree[each] += first_of_degree[each - 1];
        for (uint32_t vertex = count; vertex-- > 0;)
            place(result, vertex, --first_of_degree[degree[vertex]]);
        peel(adjacency, result, first_of_degree);
    }
    free(first_of_degree);
    return allocated;
}

void decomposition_release(struct decomposition *decomposition) {
    free(decomposition->core);
    free(decomposition->peeled);
    free(decomposition->rank);
}
