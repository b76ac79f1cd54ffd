/* Core maintenance against core numbers found by their definition, after every edge. */
#include "workloads/kcore/maintenance.h"

#include "tests/structures/testing.h"
#include "workloads/graph/generators.h"
#include "workloads/kcore/decomposition.h"

#include <contend/library.h>
#include <string.h>

#define MOST_VERTICES 64

/* The k-core is what is left when vertices of fewer than k neighbours are removed until none is. */
static void find_cores(const struct graph *graph, size_t edges, uint32_t *cores) {
    require(graph->vertices > 0 && graph->vertices <= MOST_VERTICES);
    uint64_t around[MOST_VERTICES] = {0}, left = UINT64_MAX >> (64 - graph->vertices);
    for (size_t index = 0; index < edges; index++) {
        struct edge edge = graph->edges[index];
        around[edge.from] |= UINT64_C(1) << edge.to;
        around[edge.to] |= UINT64_C(1) << edge.from;
    }
    for (int core = 0; left; core++) {
        for (uint64_t before = 0; before != left;) {
            before = left;
            for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
                if (!(left >> vertex & 1) || __builtin_popcountll(around[vertex] & left) > core)
                    continue;
                cores[vertex] = (uint32_t)core;
                left &= ~(UINT64_C(1) << vertex);
            }
        }
    }
}

static uint64_t sum_of(const uint32_t *cores) {
    uint64_t sum = 0;
    for (uint32_t vertex = 0; vertex < MOST_VERTICES; vertex++)
        sum += cores[vertex];
    return sum;
}

static void insert_and_compare(const struct contend_order *list, const struct graph *graph,
                               size_t first) {
    struct k_order *order = k_order_new(list, graph, first);
    require(order);
    struct worker worker = worker_start(order, SEQUENTIAL_ALGORITHM);
    uint32_t cores[MOST_VERTICES] = {0};
    find_cores(graph, first, cores);
    uint64_t first_sum = sum_of(cores);
    for (size_t index = first; index < graph->edge_count; index++) {
        assert_true(worker_insert(&worker, graph->edges[index]));
        find_cores(graph, index + 1, cores);
        assert_int_equal(worker.counts.promoted, sum_of(cores) - first_sum);
        for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
            assert_int_equal(order->vertices[vertex].core, cores[vertex]);
        struct error error;
        if (!k_order_verify(order, &error))
            fail_msg("%s", error.text);
    }
    worker_finish(&worker);
    k_order_free(order);
}

static struct graph generate(const char *name, uint32_t vertices, uint32_t edges_per_vertex,
                             uint64_t seed) {
    struct graph graph = {.vertices = vertices};
    require(generator_run(generator_find(name), &graph, edges_per_vertex, seed));
    graph_finish(&graph, seed);
    return graph;
}

static void random_graphs_on_every_list(void **state) {
    (void)state;
    static const char *const names[] = {"ER", "BA", "RMAT", "Graph500"};
    unsigned lists = 0;
    for (const struct contend_plugin *const *each = contend_structures; *each; each++) {
        if ((*each)->interface != CONTEND_ORDER)
            continue;
        lists++;
        for (uint32_t seed = 0; seed < 24; seed++) {
            struct graph graph = generate(names[seed % 4], MOST_VERTICES, 1 + seed / 4 % 4, seed);
            insert_and_compare((*each)->operations, &graph, seed < 12 ? 0 : graph.edge_count / 2);
            graph_release(&graph);
        }
    }
    assert_true(lists > 0);
}

/* It has the highest core number that its edges allow. */
static void a_clique_grows_from_nothing(void **state) {
    (void)state;
    for (uint32_t vertices = 2; vertices <= 20; vertices++) {
        struct graph graph = generate("BA", vertices, vertices - 1, vertices);
        assert_int_equal(graph.edge_count, vertices * (vertices - 1) / 2);
        insert_and_compare(contend_find("om-seq")->operations, &graph, 0);
        graph_release(&graph);
    }
}

static const struct contend_order *honest;
static uint64_t seen[CONTEND_ORDER_DELETE + 1];
static bool lying;

static enum contend_result watch_order(void *handle, contend_item first, contend_item second) {
    bool lies = ++seen[CONTEND_ORDER_ORDER] % 7 == 0 && lying;
    return honest->order(handle, lies ? second : first, lies ? first : second);
}

static enum contend_result watch_insert(void *handle, contend_item after, contend_item *item) {
    seen[CONTEND_ORDER_INSERT]++;
    return honest->insert(handle, after, item);
}

static enum contend_result watch_remove(void *handle, contend_item item) {
    seen[CONTEND_ORDER_DELETE]++;
    return honest->remove(handle, item);
}

/* Returns whether the result passes for valid. */
static bool run_watched(bool lies) {
    honest = contend_find("om-seq")->operations;
    struct contend_order watched = *honest;
    watched.order = watch_order;
    watched.insert = watch_insert;
    watched.remove = watch_remove;
    memset(seen, 0, sizeof seen);
    lying = lies;

    struct graph graph = generate("ER", 500, 4, 1);
    struct k_order *order = k_order_new(&watched, &graph, 1000);
    require(order);
    struct worker worker = worker_start(order, SEQUENTIAL_ALGORITHM);
    for (size_t index = 1000; index < graph.edge_count; index++)
        assert_true(worker_insert(&worker, graph.edges[index]));
    assert_memory_equal(worker.counts.calls, seen, sizeof seen);
    assert_true(seen[CONTEND_ORDER_INSERT] > 0);
    lying = false;
    bool valid = k_order_verify(order, &(struct error){""});
    worker_finish(&worker);
    k_order_free(order);
    graph_release(&graph);
    return valid;
}

static void the_counts_are_the_calls_that_the_list_sees(void **state) {
    (void)state;
    assert_true(run_watched(false));
}

static void a_list_that_lies_fails_verification(void **state) {
    (void)state;
    assert_false(run_watched(true));
}

/* Closing a path to a ring lifts all its vertices, each of which has two neighbours. */
static void a_ring_is_scanned_once(void **state) {
    (void)state;
    struct graph graph = {.vertices = 9};
    for (uint32_t vertex = 0; vertex < 9; vertex++)
        graph_add_edge(&graph, vertex, (vertex + 1) % 9);
    struct k_order *order = k_order_new(contend_find("om-seq")->operations, &graph, 8);
    require(order);
    struct worker worker = worker_start(order, SEQUENTIAL_ALGORITHM);
    assert_true(worker_insert(&worker, graph.edges[8]));
    assert_int_equal(worker.counts.promoted, 9);
    assert_int_equal(worker.counts.scanned, 18);
    worker_finish(&worker);
    k_order_free(order);
    graph_release(&graph);
}

static void each_peeled_vertex_has_the_least_remaining_degree(void **state) {
    (void)state;
    struct graph graph = generate("ER", 300, 4, 1);
    struct adjacency adjacency;
    struct decomposition peeling;
    require(adjacency_init(&adjacency, &graph, graph.edge_count) &&
            decompose(&adjacency, &peeling));
    for (uint32_t rank = 0; rank < graph.vertices; rank++) {
        uint32_t degrees[300] = {0};
        for (const struct edge *edge = graph.edges; edge < graph.edges + graph.edge_count; edge++) {
            bool remains = peeling.rank[edge->from] >= rank && peeling.rank[edge->to] >= rank;
            degrees[edge->from] += remains;
            degrees[edge->to] += remains;
        }
        for (uint32_t later = rank; later < graph.vertices; later++)
            assert_true(degrees[peeling.peeled[rank]] <= degrees[peeling.peeled[later]]);
    }
    decomposition_release(&peeling);
    adjacency_release(&adjacency);
    graph_release(&graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_graphs_on_every_list),
        cmocka_unit_test(a_clique_grows_from_nothing),
        cmocka_unit_test(the_counts_are_the_calls_that_the_list_sees),
        cmocka_unit_test(a_list_that_lies_fails_verification),
        cmocka_unit_test(a_ring_is_scanned_once),
        cmocka_unit_test(each_peeled_vertex_has_the_least_remaining_degree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
