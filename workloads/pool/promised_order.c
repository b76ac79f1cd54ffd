#include "workloads/pool/promised_order.h"

#include "workloads/plugin/pool_interface.h"
#include "workloads/pool/disorder.h"
#include "workloads/pool/patterns.h"

#include <inttypes.h>

#define MOST_ELEMENTS_AT_REST 256
/* A processor may read its clock a little apart from the accesses around that. */
#define CLOCK_MARGIN_NANOSECONDS 1000

static enum contend_pool_order order_of(const struct pool_run *run) {
    return run->own_operations->order;
}

/* Tasks are not numbered as they are added. */
static bool can_be_followed(const struct pool_run *run) {
    return order_of(run) != CONTEND_ANY_ORDER &&
           pool_settings(run->settings)->pattern != PATTERN_TASK_TREE;
}

struct order_watch order_watch_begin(const struct pool_run *run) {
    return (struct order_watch){run, order_of(run) == CONTEND_LIFO, g_new0(uint64_t, run->threads),
                                false};
}

void order_watch_note(struct order_watch *watch, uint64_t element) {
    struct origin origin = element_origin(watch->run, element);
    uint64_t *last = &watch->last[origin.thread];
    if (*last && can_be_followed(watch->run))
        watch->is_broken |= watch->wants_newest ? origin.index >= *last : origin.index + 1 < *last;
    *last = origin.index + 1;
}

bool order_watch_end(struct order_watch *watch, struct error *error) {
    g_free(watch->last);
    return !watch->is_broken ||
           failure(error, "it promises %s, but one thread's elements came out in another order",
                   pool_order_name(order_of(watch->run)));
}

bool order_held_in_trial(const struct pool_run *run, struct order_watch *at_rest,
                         struct error *error) {
    if (!can_be_followed(run) || order_of(run) == CONTEND_LIFO)
        return true;
    for (const struct worker *worker = run->workers; worker < run->workers + run->threads;
         worker++) {
        struct order_watch watch = order_watch_begin(run);
        uint64_t taken = worker->taken.count;
        for (uint64_t count = taken - MIN(taken, RECENT_ELEMENTS); count < taken; count++)
            order_watch_note(&watch, worker->recent[count % RECENT_ELEMENTS]);
        for (unsigned producer = 0; producer < run->threads; producer++)
            at_rest->last[producer] = MAX(at_rest->last[producer], watch.last[producer]);
        if (!order_watch_end(&watch, error))
            return false;
    }
    if (order_of(run) != CONTEND_FIFO || !run->workers->logged_adds)
        return true;
    struct disorder disorder = disorder_of(run, CLOCK_MARGIN_NANOSECONDS);
    return disorder.overtaking == 0 ||
           failure(error, "it promises FIFO, but %" PRIu64 " removes passed over an older element",
                   disorder.overtaking);
}

/* One handle at a time, since a pool may serve only one producer, and keep its handle in the
 * thread. Returns how many were added. */
static uint64_t add_through_new_handle(const struct pool_run *run, uint64_t first, uint64_t end) {
    void *handle = contend_pool_attach(run->own_operations, run->pool);
    uint64_t element = first;
    while (handle && element < end && run->own_operations->add(handle, element) == CONTEND_YES)
        element++;
    if (handle)
        contend_pool_detach(run->own_operations, handle);
    return element - first;
}

bool order_holds_at_rest(const struct pool_run *run, struct error *error) {
    enum contend_pool_order order = order_of(run);
    if (order == CONTEND_ANY_ORDER)
        return true;
    uint64_t count = MIN(MOST_ELEMENTS_AT_REST, pattern_most_elements(run->settings));
    uint64_t half = order == CONTEND_FIFO_PER_PRODUCER ? 0 : count / 2;
    void *handle = NULL;
    if (add_through_new_handle(run, 0, half) + add_through_new_handle(run, half, count) < count ||
        !(handle = contend_pool_attach(run->own_operations, run->pool)))
        return failure(error, "the pool ran out of memory");
    bool holds = true;
    for (uint64_t i = 0, element; holds && i < count; i++)
        holds = run->own_operations->remove(handle, &element) == CONTEND_YES &&
                element == (order == CONTEND_LIFO ? count - 1 - i : i);
    contend_pool_detach(run->own_operations, handle);
    return holds ||
           failure(error,
                   "it promises %s, but at rest %" PRIu64 " elements came out in another order",
                   pool_order_name(order), count);
}
