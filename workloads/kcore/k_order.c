#include "workloads/kcore/k_order.h"

#include "workloads/kcore/decomposition.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* A k-core has more than k * k / 2 edges, and the highest stretch needs a marker after it. */
static uint32_t markers_needed(size_t edges) {
    return (uint32_t)sqrt(2.0 * (double)edges) + 2;
}

/* Deals the list's initial items out to the markers and the vertices. */
static void lay_out(struct k_order *order, const struct decomposition *start,
                    const contend_item *items) {
    uint32_t rank = 0, count = order->adjacency.vertices;
    for (uint32_t core = 0; core < order->marker_count; core++) {
        order->markers[core] = *items++;
        for (; rank < count && start->core[start->peeled[rank]] == core; rank++) {
            struct vertex *vertex = &order->vertices[start->peeled[rank]];
            atomic_init(&vertex->item, *items++);
            atomic_init(&vertex->core, core);
            struct neighbours around = order->adjacency.of[start->peeled[rank]];
            for (const uint32_t *each = around.begin; each < around.end; each++)
                vertex->later += start->rank[*each] > rank;
        }
    }
}

struct k_order *k_order_new(const struct contend_order *operations, const struct graph *graph,
                            size_t edges) {
    struct k_order *order = calloc(1, sizeof *order);
    if (!order)
        return NULL;
    order->operations = operations;
    order->marker_count = markers_needed(graph->edge_count);
    order->markers = calloc(order->marker_count, sizeof *order->markers);
    order->vertices = calloc(graph->vertices, sizeof *order->vertices);
    uint32_t count = graph->vertices + order->marker_count;
    contend_item *items = calloc(count, sizeof *items);
    struct decomposition start = {0};
    bool ready = order->markers && order->vertices && items &&
                 adjacency_init(&order->adjacency, graph, edges) &&
                 decompose(&order->adjacency, &start);
    if (ready)
        order->list = operations->create(
            &(struct contend_order_options){.initial_items = count, .items = items});
    if (ready && order->list) {
        lay_out(order, &start, items);
    } else {
        k_order_free(order);
        order = NULL;
    }
    decomposition_release(&start);
    free(items);
    return order;
}

void k_order_free(struct k_order *order) {
    if (order->list)
        order->operations->destroy(order->list);
    adjacency_release(&order->adjacency);
    free(order->vertices);
    free(order->markers);
    free(order);
}

static bool verify_vertex(const struct k_order *order, void *handle, uint32_t index, uint32_t core,
                          struct error *error) {
    const struct vertex *vertex = &order->vertices[index];
    const struct contend_order *list = order->operations;
    if (vertex->core != core)
        return failure(error,
                       "a vertex has the core number %" PRIu32
                       ", but a fresh decomposition gives %" PRIu32,
                       vertex->core, core);
    uint32_t later = 0;
    struct neighbours around = order->adjacency.of[index];
    for (const uint32_t *each = around.begin; each < around.end; each++) {
        const struct vertex *other = &order->vertices[*each];
        later += other->core == core ? list->order(handle, vertex->item, other->item) == CONTEND_YES
                                     : other->core > core;
    }
    return (later == vertex->later && later <= core &&
            list->order(handle, order->markers[core], vertex->item) == CONTEND_YES &&
            list->order(handle, vertex->item, order->markers[core + 1]) == CONTEND_YES) ||
           failure(error, "the list does not hold the vertices in a k-order");
}

static void count_item(void *count, contend_item item) {
    (void)item;
    ++*(uint64_t *)count;
}

static bool verify_list(const struct k_order *order, struct error *error) {
    if (!order->operations->inspect)
        return true;
    uint64_t items = 0, expected = (uint64_t)order->adjacency.vertices + order->marker_count;
    const char *fault = order->operations->inspect(order->list, count_item, &items);
    if (fault)
        return failure(error, "an invariant is broken: %s", fault);
    return items == expected ||
           failure(error, "the list has %" PRIu64 " items in place of %" PRIu64, items, expected);
}

bool k_order_verify(const struct k_order *order, struct error *error) {
    if (order->broken)
        return failure(error, "memory ran out, or the list refused a live item");
    if (!verify_list(order, error))
        return false;
    struct decomposition fresh = {0};
    void *handle = contend_order_attach(order->operations, order->list);
    bool valid = (handle && decompose(&order->adjacency, &fresh)) ||
                 failure(error, "there is no memory to verify the core numbers");
    for (uint32_t vertex = 0; vertex < order->adjacency.vertices && valid; vertex++)
        valid = verify_vertex(order, handle, vertex, fresh.core[vertex], error);
    decomposition_release(&fresh);
    if (handle)
        contend_order_detach(order->operations, handle);
    return valid;
}
