/* Edge insertion from Guo and Sekerinski, "Simplified Algorithms for Order-Based Core Maintenance"
 * and, with locks, "Parallel Order-Based Core Maintenance in Dynamic Graphs".
 *
 * A new edge gives its earlier end one more later neighbour. If that is too many, a search walks
 * that end's stretch in order. A vertex with enough support, from later neighbours and from earlier
 * candidates, becomes a candidate for the next core (Forward). One without takes its support from
 * the candidates before it, and those that it brings down move behind it (Backward). The candidates
 * that are left move to the start of the next stretch. Order is called only between vertices of one
 * core number, since the numbers settle the rest.
 *
 * In parallel, a worker locks both ends to add an edge. A search locks each vertex that it visits,
 * and holds all until it ends. Vertices in its queue are not locked, and others may move them.
 *
 * 1. A vertex is moved only by its holder, and only towards the end of the list.
 *
 * 2. A search visits vertices in the list's order. Its queue is a heap of the items that vertices
 *    had when it last looked, and by 1 none is now earlier than that. So if the top still has that
 *    item once it is locked, it is the first. If not, or if Order says that an item is deleted, the
 *    heap is rebuilt from the present items.
 *
 * 3. Two neighbours change their order only while one search holds both. All later neighbours of a
 *    candidate are in a higher stretch, held, or queued. One that falls lands right behind the
 *    vertex being visited, and so by 2 before all that are queued. One that rises does so when the
 *    queue is empty, to the start of the next stretch: before any neighbour seen to have a higher
 *    core number, because a number is raised only after the move.
 *
 * 4. So the holder of a vertex sees each of its edges point one way throughout, and keeps `later`
 *    exact just as the sequential algorithm does. A vertex is released with at most its core number
 *    of later neighbours. At rest the list is therefore a k-order, and no number is too low.
 *
 * 5. A vertex rises from k with more than k neighbours that rise with it or were seen above k. By
 *    induction they are all in the (k + 1)-core, so no number is too high.
 *
 * 6. A search waits only for a vertex behind all that it holds, and a worker that adds an edge
 *    holds nothing while it waits. A chain of waits thus runs down the list, and cannot close. A
 *    list that answers wrongly voids this: its trial fails verification, or times out.
 *
 * Departures. The authors' queue copies labels, and their moving vertex has an odd counter that
 * readers wait on. The plugin interface shows no labels, and needs no counter: a move inserts the
 * new item and publishes it before it deletes the old one, so an item's name is its version, and no
 * reader waits. Candidates rise one by one rather than as a batch.
 */
#include "workloads/kcore/maintenance.h"

/* Few enough that no worker is left with much at the end. */
#define EDGES_AT_A_TIME 16

/* These acquire what move_after and promote_candidates release: the item's place in the list. */
static contend_item item_of(const struct vertex *vertex) {
    return atomic_load_explicit(&vertex->item, memory_order_acquire);
}

static uint32_t core_of(const struct vertex *vertex) {
    return atomic_load_explicit(&vertex->core, memory_order_acquire);
}

static struct vertex *vertex_at(const struct worker *worker, uint32_t index) {
    return &worker->order->vertices[index];
}

static bool is_broken(const struct worker *worker) {
    return atomic_load_explicit(&worker->order->broken, memory_order_relaxed);
}

static void give_up(struct worker *worker) {
    atomic_store_explicit(&worker->order->broken, true, memory_order_relaxed);
}

static bool try_hold(const struct worker *worker, struct vertex *vertex) {
    return !worker->locks || spinlock_try(&vertex->lock);
}

/* False if the k-order broke meanwhile, since waits may then run in a circle. */
static bool hold(struct worker *worker, struct vertex *vertex) {
    if (try_hold(worker, vertex))
        return true;
    worker->counts.lock_waits++;
    for (struct backoff backoff = {0}; !is_broken(worker); backoff_wait(&backoff))
        if (!spinlock_is_held(&vertex->lock) && spinlock_try(&vertex->lock))
            return true;
    return false;
}

static void release(const struct worker *worker, struct vertex *vertex) {
    if (worker->locks)
        spinlock_release(&vertex->lock);
}

/* A graph stores the lower end first, so two workers do not keep each other out in step. */
static bool hold_both(struct worker *worker, struct vertex *first, struct vertex *second) {
    while (hold(worker, first)) {
        if (try_hold(worker, second))
            return true;
        release(worker, first);
        if (!hold(worker, second))
            break;
        release(worker, second);
    }
    return false;
}

static enum contend_result call_order(struct worker *worker, contend_item first,
                                      contend_item second) {
    worker->counts.calls[CONTEND_ORDER_ORDER]++;
    return worker->order->operations->order(worker->handle, first, second);
}

/* Of two neighbours, one of them held. The other may move during the call, and is asked again. */
static bool precedes(struct worker *worker, const struct vertex *one, const struct vertex *other) {
    for (;;) {
        contend_item first = item_of(one), second = item_of(other);
        enum contend_result answer = call_order(worker, first, second);
        if (answer >= 0)
            return answer == CONTEND_YES;
        if (first == item_of(one) && second == item_of(other)) {
            give_up(worker);
            return false;
        }
    }
}

static contend_item move_after(struct worker *worker, struct vertex *vertex, contend_item after) {
    const struct contend_order *list = worker->order->operations;
    contend_item old = item_of(vertex), moved;
    worker->counts.calls[CONTEND_ORDER_INSERT]++;
    if (list->insert(worker->handle, after, &moved) != CONTEND_YES) {
        give_up(worker);
        return old;
    }
    atomic_store_explicit(&vertex->item, moved, memory_order_release);
    worker->counts.calls[CONTEND_ORDER_DELETE]++;
    if (list->remove(worker->handle, old) != CONTEND_YES)
        give_up(worker);
    return moved;
}

static bool queued_before(struct worker *worker, uint32_t first, uint32_t second) {
    const struct mark *marks = worker->marks.at;
    enum contend_result answer =
        call_order(worker, marks[first].queued_as, marks[second].queued_as);
    worker->queue_is_stale |= answer < 0;
    return answer == CONTEND_YES;
}

static void push(struct worker *worker, uint32_t mark) {
    uint32_t *heap = worker->marks.queue.at, hole = worker->marks.queue.count++;
    for (; hole > 0 && queued_before(worker, mark, heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
        heap[hole] = heap[(hole - 1) / 2];
    heap[hole] = mark;
}

static void pop(struct worker *worker) {
    uint32_t *heap = worker->marks.queue.at, count = --worker->marks.queue.count, hole = 0;
    uint32_t last = heap[count];
    for (uint32_t child = 1; child < count; child = 2 * hole + 1) {
        child += child + 1 < count && queued_before(worker, heap[child + 1], heap[child]);
        if (!queued_before(worker, heap[child], last))
            break;
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = last;
}

static void rebuild_queue(struct worker *worker) {
    struct mark_list *queue = &worker->marks.queue;
    uint32_t count = queue->count;
    bool some_moved = false;
    worker->counts.queue_rebuilds++;
    worker->queue_is_stale = false;
    for (queue->count = 0; queue->count < count;) {
        struct mark *mark = &worker->marks.at[queue->at[queue->count]];
        contend_item item = item_of(vertex_at(worker, mark->vertex));
        some_moved |= item != mark->queued_as;
        mark->queued_as = item;
        push(worker, queue->at[queue->count]);
    }
    if (!some_moved)
        give_up(worker);
}

static void add_to(struct mark_list *list, const struct worker *worker, const struct mark *mark) {
    list->at[list->count++] = (uint32_t)(mark - worker->marks.at);
}

/* Locks and returns the first vertex of the queue that still has a candidate before it and is still
 * in the search's stretch. NULL if there is none. */
static struct mark *take_next(struct worker *worker) {
    while (worker->marks.queue.count > 0 && !is_broken(worker)) {
        if (worker->queue_is_stale) {
            rebuild_queue(worker);
            continue;
        }
        struct mark *mark = &worker->marks.at[worker->marks.queue.at[0]];
        struct vertex *vertex = vertex_at(worker, mark->vertex);
        if (mark->candidates == 0 || core_of(vertex) != worker->core) {
            pop(worker);
            mark->role = IDLE;
        } else if (hold(worker, vertex)) {
            worker->queue_is_stale = item_of(vertex) != mark->queued_as;
            if (!worker->queue_is_stale && core_of(vertex) == worker->core) {
                pop(worker);
                add_to(&worker->marks.held, worker, mark);
                return mark;
            }
            release(worker, vertex);
        }
    }
    return NULL;
}

static bool is_supported(const struct worker *worker, const struct mark *mark) {
    return mark->candidates + vertex_at(worker, mark->vertex)->later > worker->core;
}

static void forward(struct worker *worker, struct mark *candidate) {
    candidate->role = CANDIDATE;
    const struct vertex *vertex = vertex_at(worker, candidate->vertex);
    struct neighbours around = worker->order->adjacency.of[candidate->vertex];
    worker->counts.scanned += (uint64_t)(around.end - around.begin);
    for (const uint32_t *each = around.begin; each < around.end; each++) {
        const struct vertex *neighbour = vertex_at(worker, *each);
        if (core_of(neighbour) != worker->core || !precedes(worker, vertex, neighbour))
            continue;
        struct mark *mark = marks_obtain(&worker->marks, *each);
        if (!mark) {
            give_up(worker);
            return;
        }
        mark->candidates++;
        if (mark->role == IDLE) {
            mark->role = QUEUED;
            mark->queued_as = item_of(neighbour);
            push(worker, (uint32_t)(mark - worker->marks.at));
        }
    }
}

/* The papers' DoPre and, for a vertex that was a candidate, their DoPost. */
static void reject(struct worker *worker, struct mark *rejected) {
    struct vertex *vertex = vertex_at(worker, rejected->vertex);
    bool was_candidate = rejected->role == FALLING;
    struct neighbours around = worker->order->adjacency.of[rejected->vertex];
    for (const uint32_t *each = around.begin; each < around.end; each++) {
        struct vertex *neighbour = vertex_at(worker, *each);
        if (core_of(neighbour) != worker->core)
            continue;
        bool earlier = precedes(worker, neighbour, vertex);
        struct mark *mark = marks_find(&worker->marks, *each);
        if (!mark)
            continue;
        if (earlier && (mark->role == CANDIDATE || mark->role == FALLING))
            neighbour->later--;
        else if (!earlier && was_candidate && mark->candidates > 0)
            mark->candidates--;
        if (mark->role == CANDIDATE && !is_supported(worker, mark)) {
            mark->role = FALLING;
            add_to(&worker->marks.falling, worker, mark);
        }
    }
    /* Whether they rise or fall, the candidates before it end up after it. */
    vertex->later += rejected->candidates;
    rejected->candidates = 0;
    rejected->role = REJECTED;
}

static void backward(struct worker *worker, struct mark *unsupported) {
    struct mark_list *falling = &worker->marks.falling;
    falling->count = 0;
    reject(worker, unsupported);
    contend_item after = item_of(vertex_at(worker, unsupported->vertex));
    for (uint32_t i = 0; i < falling->count; i++) {
        struct mark *mark = &worker->marks.at[falling->at[i]];
        reject(worker, mark);
        after = move_after(worker, vertex_at(worker, mark->vertex), after);
    }
}

static void promote_candidates(struct worker *worker) {
    /* Only a list that answers wrongly can push a vertex past the last stretch. */
    if (worker->core + 2 >= worker->order->marker_count)
        return;
    contend_item after = worker->order->markers[worker->core + 1];
    for (uint32_t i = 0; i < worker->marks.held.count; i++) {
        const struct mark *mark = &worker->marks.at[worker->marks.held.at[i]];
        if (mark->role != CANDIDATE)
            continue;
        struct vertex *vertex = vertex_at(worker, mark->vertex);
        after = move_after(worker, vertex, after);
        atomic_store_explicit(&vertex->core, worker->core + 1, memory_order_release);
        worker->counts.promoted++;
    }
}

/* Releases `start`, which is held, with all that it visits. */
static void search_from(struct worker *worker, uint32_t start) {
    struct marks *marks = &worker->marks;
    marks_clear(marks);
    struct mark *mark = marks_obtain(marks, start);
    if (!mark) {
        give_up(worker);
        release(worker, vertex_at(worker, start));
        return;
    }
    add_to(&marks->held, worker, mark);
    for (; mark; mark = take_next(worker)) {
        if (is_supported(worker, mark))
            forward(worker, mark);
        else
            backward(worker, mark);
    }
    promote_candidates(worker);
    for (uint32_t i = 0; i < marks->held.count; i++)
        release(worker, vertex_at(worker, marks->at[marks->held.at[i]].vertex));
}

bool worker_insert(struct worker *worker, struct edge edge) {
    struct vertex *from = vertex_at(worker, edge.from), *to = vertex_at(worker, edge.to);
    if (is_broken(worker) || !hold_both(worker, from, to))
        return false;
    adjacency_add(&worker->order->adjacency, edge);
    bool from_is_earlier =
        core_of(from) == core_of(to) ? precedes(worker, from, to) : core_of(from) < core_of(to);
    struct vertex *earlier = from_is_earlier ? from : to;
    release(worker, from_is_earlier ? to : from);
    worker->core = core_of(earlier);
    if (++earlier->later > worker->core)
        search_from(worker, from_is_earlier ? edge.from : edge.to);
    else
        release(worker, earlier);
    return !is_broken(worker);
}

size_t worker_insert_some(struct worker *worker, struct edge_batch *batch) {
    size_t first = atomic_fetch_add_explicit(&batch->taken, EDGES_AT_A_TIME, memory_order_relaxed);
    size_t done = 0;
    while (done < EDGES_AT_A_TIME && first + done < batch->count &&
           worker_insert(worker, batch->edges[first + done]))
        done++;
    return done;
}

struct worker worker_start(struct k_order *order, enum algorithm algorithm) {
    struct worker worker = {order, contend_order_attach(order->operations, order->list),
                            .locks = algorithm == PARALLEL_ALGORITHM};
    if (!worker.handle)
        give_up(&worker);
    return worker;
}

void worker_finish(struct worker *worker) {
    if (worker->handle)
        contend_order_detach(worker->order->operations, worker->handle);
    marks_release(&worker->marks);
}
