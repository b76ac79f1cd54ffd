#include "workloads/kcore/decomposition.h"

static void place(struct decomposition *result, uint32_t vertex, uint32_t rank) {
    result->peeled[rank] = vertex;
    result->rank[vertex] = rank;
}

struct decomposition decompose(const struct adjacency *adjacency) {
    uint32_t count = adjacency->vertices;
    struct decomposition result = {g_new(uint32_t, count), g_new(uint32_t, count),
                                   g_new(uint32_t, count)};
    /* The vertices stay sorted by their remaining degrees, which end as the core numbers. */
    uint32_t *degree = result.core;
    uint32_t *first_of_degree = g_new0(uint32_t, count + 1);
    for (uint32_t vertex = 0; vertex < count; vertex++) {
        degree[vertex] = (uint32_t)(adjacency->of[vertex].end - adjacency->of[vertex].begin);
        first_of_degree[degree[vertex]]++;
    }
    for (uint32_t each = 1; each <= count; each++)
        first_of_degree[each] += first_of_degree[each - 1];
    for (uint32_t vertex = count; vertex-- > 0;)
        place(&result, vertex, --first_of_degree[degree[vertex]]);

    for (uint32_t rank = 0; rank < count; rank++) {
        uint32_t vertex = result.peeled[rank];
        struct neighbours around = adjacency->of[vertex];
        for (const uint32_t *other = around.begin; other < around.end; other++) {
            if (degree[*other] <= degree[vertex])
                continue;
            uint32_t front = first_of_degree[degree[*other]--]++;
            place(&result, result.peeled[front], result.rank[*other]);
            place(&result, *other, front);
        }
    }
    g_free(first_of_degree);
    return result;
}

void decomposition_release(struct decomposition *decomposition) {
    g_free(decomposition->core);
    g_free(decomposition->peeled);
    g_free(decomposition->rank);
}
