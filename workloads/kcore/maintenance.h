/* Keeps a k-order and its core numbers up to date while edges are inserted, on any order list. */
#ifndef CONTEND_WORKLOADS_KCORE_MAINTENANCE_H
#define CONTEND_WORKLOADS_KCORE_MAINTENANCE_H

#include "workloads/kcore/k_order.h"
#include "workloads/kcore/marks.h"

enum algorithm {
    SEQUENTIAL_ALGORITHM, /* takes no locks, and so must be the k-order's only worker */
    PARALLEL_ALGORITHM
};

struct worker_counts {
    uint64_t calls[CONTEND_ORDER_DELETE + 1]; /* on the list, by enum contend_order_operation */
    uint64_t promoted;                        /* times that a core number rose */
    uint64_t scanned; /* neighbours of the vertices that became candidates */
    uint64_t lock_waits, queue_rebuilds;
};

/* One thread's part. Only `counts` is for others to read. */
struct worker {
    struct k_order *order;
    void *handle;
    bool locks;
    struct worker_counts counts;

    /* The search under way. */
    uint32_t core;
    struct marks marks;
    bool queue_is_stale;
};

/* Without memory to attach to the list, it marks the k-order as broken. */
struct worker worker_start(struct k_order *order, enum algorithm algorithm);
void worker_finish(struct worker *worker);

/* Inserts a held-out edge of the graph; give each only once. False if the k-order is broken. */
bool worker_insert(struct worker *worker, struct edge edge);

/* The edges that workers share out. */
struct edge_batch {
    const struct edge *edges;
    size_t count;
    atomic_size_t taken;
};

/* Inserts the next few edges, and returns how many: 0 if none is left or the k-order is broken. */
size_t worker_insert_some(struct worker *worker, struct edge_batch *batch);

#endif
