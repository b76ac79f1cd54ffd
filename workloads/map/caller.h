/* One thread's calls on the map: the loops that are timed. */
#ifndef CONTEND_WORKLOADS_MAP_CALLER_H
#define CONTEND_WORKLOADS_MAP_CALLER_H

#include "workloads/driver/meter.h"
#include "workloads/map/call_list.h"

/* Lives on its thread's stack, so that no two share a cache line. */
struct caller {
    const struct subject *subject;
    unsigned thread;
    void *handle; /* NULL while detached, and then every call below does nothing */
    struct random random;
    /* A call's pick stands for the first operation whose limit lies above it. */
    uint64_t limit[MAP_CALLS];
    unsigned first_other; /* the first that call_other may have to make */
    struct ledger ledger;
    bool is_careful; /* it branches on each answer, or gives each value its own size */
    struct meter meter;
    const struct call_list *list; /* NULL for random calls; after its end it starts again */
    uint64_t listed;              /* where it has got to */
    uint64_t undrawn; /* of all the calls that it is to make; UINT64_MAX if that is not known */
    /* Calls are drawn a whole block at a time, and the last `unused` are still to be made. So the
     * stream does not depend on how many are asked for at once. */
    size_t unused;
    uint64_t keys[CALLS_PER_BLOCK];
    uint32_t picks[CALLS_PER_BLOCK];
    uint64_t scan_lasts[CALLS_PER_BLOCK];  /* only for scans */
    uint32_t value_sizes[CALLS_PER_BLOCK]; /* only from a list */
};

/* `weights` says how often each operation is called. A thread's callers have a `number` each. */
struct caller caller_new(const struct subject *subject, unsigned thread, unsigned number,
                         const double weights[MAP_CALLS]);
/* Its weights must have every call of the list. */
void caller_follow(struct caller *caller, const struct call_list *list);
void caller_sample_into(struct caller *caller, struct latencies *latencies);
/* A failure goes into the ledger. */
void caller_attach(struct caller *caller);
void caller_detach(struct caller *caller);

/* Inserts or removes the keys from `first` up to `end` in the prefill's order. All must succeed. */
void caller_sweep(struct caller *caller, enum contend_map_operation operation, uint64_t first,
                  uint64_t end);
/* Calls remove on each key from `first` up to `end`, present or not. */
void caller_remove_range(struct caller *caller, uint64_t first, uint64_t end);
void caller_make_calls(struct caller *caller, uint64_t count);

#endif
