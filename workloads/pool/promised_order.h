/* What a trial can see of the order that a pool promises. `--check` judges all of it. */
#ifndef CONTEND_WORKLOADS_POOL_PROMISED_ORDER_H
#define CONTEND_WORKLOADS_POOL_PROMISED_ORDER_H

#include "workloads/pool/pool_run.h"

/* Follows the elements that one thread removes, one after another. */
struct order_watch {
    const struct pool_run *run;
    bool wants_newest;
    uint64_t *last; /* for each producer: the index of its last element, plus 1 */
    bool is_broken;
};

/* Release it with order_watch_end, which returns whether the order was kept. */
struct order_watch order_watch_begin(const struct pool_run *run);
void order_watch_note(struct order_watch *watch, uint64_t element);
bool order_watch_end(struct order_watch *watch, struct error *error);

/* A queue gives each thread a producer's elements in their order. That is held to the last that
 * each took. `at_rest` then goes on from the newest that any of them had. */
bool order_held_in_trial(const struct pool_run *run, struct order_watch *at_rest,
                         struct error *error);
/* Adds to the empty pool through one handle and then another, and removes all again. */
bool order_holds_at_rest(const struct pool_run *run, struct error *error);

#endif
