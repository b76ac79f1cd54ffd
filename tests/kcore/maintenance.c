/* Core maintenance against core numbers found by their definition, after every edge. */
#include "workloads/kcore/maintenance.h"

#include "tests/structures/testing.h"
#include "workloads/graph/generators.h"

#include <contend/library.h>

#define MOST_VERTICES 64

/* The k-core is what is left when vertices of fewer than k neighbours are removed until none is. */
static void find_cores(const struct graph *graph, size_t edges, uint32_t *cores) {
    require(graph->vertices > 0 && graph->vertices <= MOST_VERTICES);
    uint64_t around[MOST_VERTICES] = {0}, left = UINT64_MAX >> (64 - graph->vertices);
    for (size_t index = 0; index < edges; index++) {
        struct edge edge = graph_edge(graph, index);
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

static void insert_and_compare(const struct contend_order *list, const struct graph *graph,
                               size_t first) {
    struct maintenance *maintenance = maintenance_new(list, graph, first);
    require(maintenance);
    for (size_t index = first; index < graph->edges->len; index++) {
        assert_true(maintenance_insert(maintenance, graph_edge(graph, index)));
        uint32_t cores[MOST_VERTICES] = {0};
        find_cores(graph, index + 1, cores);
        for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
            assert_int_equal(maintenance_core(maintenance, vertex), cores[vertex]);
        struct error error;
        if (!maintenance_verify(maintenance, &error))
            fail_msg("%s", error.text);
    }
    maintenance_free(maintenance);
}

static struct graph generate(const char *name, uint32_t vertices, uint32_t edges_per_vertex,
                             uint64_t seed) {
    struct random random = random_seeded(seed);
    struct graph graph = graph_new(vertices);
    generator_find(name)->generate(&graph, edges_per_vertex, &random);
    graph_finish(&graph, seed);
    return graph;
}

static void random_graphs_on_every_list(void **state) {
    (void)state;
    static const char *const names[] = {"ER", "BA", "RMAT"};
    unsigned lists = 0;
    for (const struct contend_plugin *const *each = contend_structures; *each; each++) {
        if ((*each)->interface != CONTEND_ORDER)
            continue;
        lists++;
        for (uint32_t seed = 0; seed < 24; seed++) {
            struct graph graph = generate(names[seed % 3], MOST_VERTICES, 1 + seed % 4, seed);
            insert_and_compare((*each)->operations, &graph, seed < 12 ? 0 : graph.edges->len / 2);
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
        assert_int_equal(graph.edges->len, vertices * (vertices - 1) / 2);
        insert_and_compare(contend_find("om-seq")->operations, &graph, 0);
        graph_release(&graph);
    }
}

static const struct contend_order *honest;
static struct order_calls seen;
static bool lying;

static enum contend_result watch_order(void *handle, contend_item first, contend_item second) {
    bool lies = ++seen.of[CONTEND_ORDER_ORDER] % 7 == 0 && lying;
    return honest->order(handle, lies ? second : first, lies ? first : second);
}

static enum contend_result watch_insert(void *handle, contend_item after, contend_item *item) {
    seen.of[CONTEND_ORDER_INSERT]++;
    return honest->insert(handle, after, item);
}

static enum contend_result watch_remove(void *handle, contend_item item) {
    seen.of[CONTEND_ORDER_DELETE]++;
    return honest->remove(handle, item);
}

/* Returns whether the result passes for valid. */
static bool run_watched(bool lies) {
    honest = contend_find("om-seq")->operations;
    struct contend_order watched = *honest;
    watched.order = watch_order;
    watched.insert = watch_insert;
    watched.remove = watch_remove;
    seen = (struct order_calls){0};
    lying = lies;

    struct graph graph = generate("ER", 500, 4, 1);
    struct maintenance *maintenance = maintenance_new(&watched, &graph, 1000);
    require(maintenance);
    for (size_t index = 1000; index < graph.edges->len; index++)
        assert_true(maintenance_insert(maintenance, graph_edge(&graph, index)));
    struct order_calls counted = maintenance_calls(maintenance);
    assert_memory_equal(&counted, &seen, sizeof seen);
    assert_true(seen.of[CONTEND_ORDER_INSERT] > 0);
    lying = false;
    bool valid = maintenance_verify(maintenance, &(struct error){""});
    maintenance_free(maintenance);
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_graphs_on_every_list),
        cmocka_unit_test(a_clique_grows_from_nothing),
        cmocka_unit_test(the_counts_are_the_calls_that_the_list_sees),
        cmocka_unit_test(a_list_that_lies_fails_verification),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
