/* Edge insertion from Guo and Sekerinski, "Simplified Algorithms for Order-Based Core Maintenance".
 *
 * The list holds the vertices in k-order: by core number, and such that no vertex has more later
 * neighbours than its core number. A marker item opens each core number's stretch.
 *
 *     [0] a [1] b c d [2] e f g [3] [4] ...
 *
 * A new edge gives its earlier end one more later neighbour. If that is too many, a search walks
 * that end's stretch in order. A vertex with enough support, from later neighbours and from earlier
 * candidates, becomes a candidate for the next core (Forward). One without takes its support from
 * the candidates before it, and those that it brings down move behind it (Backward). The candidates
 * that are left move to the start of the next stretch.
 *
 * Order is called only between vertices of one core number, since the numbers settle the rest.
 */
#include "workloads/kcore/maintenance.h"

#include "workloads/kcore/decomposition.h"

#include <inttypes.h>
#include <math.h>

enum role {
    UNSEEN,
    QUEUED,
    CANDIDATE,
    FALLING, /* a candidate that has lost its support and waits for its move */
    REJECTED
};

struct vertex {
    contend_item item;
    uint32_t core;
    uint32_t later;      /* the paper's remaining out-degree */
    uint32_t candidates; /* its candidate in-degree; 0 between searches */
    enum role role;
};

struct maintenance {
    const struct contend_order *operations;
    void *list, *handle;
    struct order_calls calls;
    bool refused;

    struct adjacency adjacency;
    struct vertex *vertices;
    contend_item *markers; /* by core number */
    uint32_t marker_count;

    /* The search. No vertex enters one of these arrays twice. */
    uint32_t core;
    struct vertex_array {
        uint32_t *at;
        size_t count;
    } queue, visited, falling; /* the queue is a binary heap in the list's order */
};

static bool answer(struct maintenance *state, enum contend_order_operation operation,
                   enum contend_result result) {
    state->calls.of[operation]++;
    state->refused |= operation == CONTEND_ORDER_ORDER ? result < 0 : result != CONTEND_YES;
    return result == CONTEND_YES;
}

static bool precedes(struct maintenance *state, uint32_t first, uint32_t second) {
    const struct vertex *one = &state->vertices[first], *other = &state->vertices[second];
    if (one->core != other->core)
        return one->core < other->core;
    return answer(state, CONTEND_ORDER_ORDER,
                  state->operations->order(state->handle, one->item, other->item));
}

static contend_item move_after(struct maintenance *state, struct vertex *vertex,
                               contend_item after) {
    answer(state, CONTEND_ORDER_DELETE, state->operations->remove(state->handle, vertex->item));
    answer(state, CONTEND_ORDER_INSERT,
           state->operations->insert(state->handle, after, &vertex->item));
    return vertex->item;
}

static void enqueue(struct maintenance *state, uint32_t vertex) {
    uint32_t *heap = state->queue.at;
    size_t hole = state->queue.count++;
    for (; hole > 0 && precedes(state, vertex, heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
        heap[hole] = heap[(hole - 1) / 2];
    heap[hole] = vertex;
    state->vertices[vertex].role = QUEUED;
}

static uint32_t dequeue(struct maintenance *state) {
    uint32_t *heap = state->queue.at;
    size_t count = --state->queue.count, hole = 0;
    uint32_t first = heap[0], last = heap[count];
    for (size_t child = 1; child < count; child = 2 * hole + 1) {
        child += child + 1 < count && precedes(state, heap[child + 1], heap[child]);
        if (!precedes(state, heap[child], last))
            break;
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = last;
    return first;
}

static bool is_supported(const struct maintenance *state, const struct vertex *vertex) {
    return vertex->candidates + vertex->later > state->core;
}

static void forward(struct maintenance *state, uint32_t vertex) {
    state->vertices[vertex].role = CANDIDATE;
    struct neighbours around = state->adjacency.of[vertex];
    for (const uint32_t *each = around.begin; each < around.end; each++) {
        struct vertex *neighbour = &state->vertices[*each];
        if (neighbour->core != state->core || !precedes(state, vertex, *each))
            continue;
        neighbour->candidates++;
        if (neighbour->role == UNSEEN)
            enqueue(state, *each);
    }
}

/* The paper's DoPre and, for a vertex that was a candidate, its DoPost. */
static void reject(struct maintenance *state, uint32_t vertex) {
    struct vertex *rejected = &state->vertices[vertex];
    bool was_candidate = rejected->role == FALLING;
    struct neighbours around = state->adjacency.of[vertex];
    for (const uint32_t *each = around.begin; each < around.end; each++) {
        struct vertex *neighbour = &state->vertices[*each];
        if (neighbour->core != state->core)
            continue;
        bool earlier = precedes(state, *each, vertex);
        if (earlier && (neighbour->role == CANDIDATE || neighbour->role == FALLING))
            neighbour->later--;
        else if (!earlier && was_candidate && neighbour->candidates > 0)
            neighbour->candidates--;
        if (neighbour->role == CANDIDATE && !is_supported(state, neighbour)) {
            neighbour->role = FALLING;
            state->falling.at[state->falling.count++] = *each;
        }
    }
    /* Whether they rise or fall, the candidates before it end up after it. */
    rejected->later += rejected->candidates;
    rejected->candidates = 0;
    rejected->role = REJECTED;
}

static void backward(struct maintenance *state, uint32_t vertex) {
    state->falling.count = 0;
    reject(state, vertex);
    contend_item after = state->vertices[vertex].item;
    for (size_t i = 0; i < state->falling.count; i++) {
        reject(state, state->falling.at[i]);
        after = move_after(state, &state->vertices[state->falling.at[i]], after);
    }
}

static void promote_candidates(struct maintenance *state) {
    contend_item after = state->markers[state->core + 1];
    for (size_t i = 0; i < state->visited.count; i++) {
        struct vertex *vertex = &state->vertices[state->visited.at[i]];
        /* Only a list that answers wrongly can push a vertex past the last stretch. */
        if (vertex->role == CANDIDATE && state->core + 2 < state->marker_count) {
            vertex->core++;
            after = move_after(state, vertex, after);
        }
        vertex->candidates = 0;
        vertex->role = UNSEEN;
    }
}

/* A k-core has more than k * k / 2 edges, and the highest stretch needs a marker after it. */
static uint32_t markers_needed(size_t edges) {
    return (uint32_t)sqrt(2.0 * (double)edges) + 2;
}

bool maintenance_insert(struct maintenance *state, struct edge edge) {
    adjacency_add(&state->adjacency, edge);
    uint32_t start = precedes(state, edge.from, edge.to) ? edge.from : edge.to;
    state->core = state->vertices[start].core;
    if (++state->vertices[start].later <= state->core)
        return !state->refused;

    state->visited.count = 0;
    enqueue(state, start);
    while (state->queue.count > 0) {
        uint32_t vertex = state->visited.at[state->visited.count++] = dequeue(state);
        if (is_supported(state, &state->vertices[vertex]))
            forward(state, vertex);
        else if (state->vertices[vertex].candidates > 0)
            backward(state, vertex);
    }
    promote_candidates(state);
    return !state->refused;
}

/* Deals the list's initial items out to the markers and the vertices. */
static void lay_out(struct maintenance *state, const contend_item *items) {
    struct decomposition start = decompose(&state->adjacency);
    uint32_t rank = 0;
    for (uint32_t core = 0; core < state->marker_count; core++) {
        state->markers[core] = *items++;
        for (; rank < state->adjacency.vertices && start.core[start.peeled[rank]] == core; rank++) {
            struct vertex *vertex = &state->vertices[start.peeled[rank]];
            *vertex = (struct vertex){.item = *items++, .core = core};
            struct neighbours around = state->adjacency.of[start.peeled[rank]];
            for (const uint32_t *each = around.begin; each < around.end; each++)
                vertex->later += start.rank[*each] > rank;
        }
    }
    decomposition_release(&start);
}

struct maintenance *maintenance_new(const struct contend_order *operations,
                                    const struct graph *graph, size_t edges) {
    uint32_t count = graph->vertices, markers = markers_needed(graph->edges->len);
    contend_item *items = g_new(contend_item, count + markers);
    struct maintenance *state = g_new(struct maintenance, 1);
    *state = (struct maintenance){
        .operations = operations,
        .list = operations->create(
            &(struct contend_order_options){.initial_items = count + markers, .items = items}),
        .adjacency = adjacency_new(graph, edges),
        .vertices = g_new(struct vertex, count),
        .markers = g_new(contend_item, markers),
        .marker_count = markers,
        .queue.at = g_new(uint32_t, count),
        .visited.at = g_new(uint32_t, count),
        .falling.at = g_new(uint32_t, count),
    };
    if (state->list)
        state->handle = operations->attach ? operations->attach(state->list) : state->list;
    if (state->handle)
        lay_out(state, items);
    else
        g_clear_pointer(&state, maintenance_free);
    g_free(items);
    return state;
}

void maintenance_free(struct maintenance *state) {
    if (state->handle && state->operations->detach)
        state->operations->detach(state->handle);
    if (state->list)
        state->operations->destroy(state->list);
    adjacency_release(&state->adjacency);
    g_free(state->vertices);
    g_free(state->markers);
    g_free(state->queue.at);
    g_free(state->visited.at);
    g_free(state->falling.at);
    g_free(state);
}

uint32_t maintenance_core(const struct maintenance *state, uint32_t vertex) {
    return state->vertices[vertex].core;
}

struct order_calls maintenance_calls(const struct maintenance *state) {
    return state->calls;
}

static bool verify_vertex(struct maintenance *state, uint32_t index, uint32_t core,
                          struct error *error) {
    const struct vertex *vertex = &state->vertices[index];
    if (vertex->core != core)
        return failure(error,
                       "a vertex has the core number %" PRIu32
                       ", but a fresh decomposition gives %" PRIu32,
                       vertex->core, core);
    uint32_t later = 0;
    struct neighbours around = state->adjacency.of[index];
    for (const uint32_t *each = around.begin; each < around.end; each++)
        later += precedes(state, index, *each);
    const struct contend_order *list = state->operations;
    return (later == vertex->later && later <= core &&
            list->order(state->handle, state->markers[core], vertex->item) == CONTEND_YES &&
            list->order(state->handle, vertex->item, state->markers[core + 1]) == CONTEND_YES) ||
           failure(error, "the list does not hold the vertices in a k-order");
}

static void pass_over(void *context, contend_item item) {
    (void)context;
    (void)item;
}

bool maintenance_verify(struct maintenance *state, struct error *error) {
    const char *broken = state->operations->inspect
                             ? state->operations->inspect(state->list, pass_over, NULL)
                             : NULL;
    if (broken)
        return failure(error, "an invariant is broken: %s", broken);
    struct order_calls counted = state->calls;
    struct decomposition fresh = decompose(&state->adjacency);
    bool valid = true;
    for (uint32_t vertex = 0; vertex < state->adjacency.vertices && valid; vertex++)
        valid = verify_vertex(state, vertex, fresh.core[vertex], error);
    decomposition_release(&fresh);
    state->calls = counted;
    return valid;
}
