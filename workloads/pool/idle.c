/* An empty remove does not show that the work is done: another thread may be about to add, and a
 * pool may answer no merely because calls overlap. Nor can the threads wait until the counts of
 * adds and removes agree, for with a pool that loses an element they never would.
 *
 * So a thread whose removes keep failing says that it is hungry, and goes on trying. When it sees
 * all threads hungry it rests: it stops calling the pool. The last to rest has the pool to itself,
 * and no thread holds work, so under every guarantee the answer to its remove is exact. If that is
 * no, the run is over. Hunger is only a hint, and a rest that began on a stale one ends as soon as
 * some thread is seen fed.
 *
 * A busy thread reads and writes none of this. The one shared counter moves only when all threads
 * look idle.
 */
#include "workloads/pool/idle.h"

#include "structures/support/backoff.h"

/* Empty removes in a row that make a thread hungry. */
#define PATIENCE 4

void idle_abandon_run(struct pool_run *run) {
    atomic_store_explicit(&run->over, true, memory_order_seq_cst);
}

/* The thread rests for good. It counts as resting before it looks hungry: no other thread rests
 * until then, so the last to rest is never one that has left. */
void idle_retire(struct worker *worker) {
    atomic_fetch_add_explicit(&worker->run->resting, 1, memory_order_seq_cst);
    atomic_store_explicit(&worker->hungry, true, memory_order_seq_cst);
}

static bool all_hungry(const struct pool_run *run) {
    for (unsigned thread = 0; thread < run->threads; thread++)
        if (!atomic_load_explicit(&run->workers[thread].hungry, memory_order_seq_cst))
            return false;
    return true;
}

static bool try_remove(struct worker *worker, uint64_t *element) {
    if (worker->run->operations->remove(worker->handle, element) == CONTEND_YES)
        return true;
    worker->empty_removes++;
    return false;
}

/* No thread may get up while all rest, because the last one then counts on being alone. */
static bool try_to_get_up(struct pool_run *run) {
    unsigned resting = atomic_load_explicit(&run->resting, memory_order_seq_cst);
    return resting < run->threads &&
           atomic_compare_exchange_strong_explicit(&run->resting, &resting, resting - 1,
                                                   memory_order_seq_cst, memory_order_seq_cst);
}

/* Returns whether the thread has an element. */
static bool rest(struct worker *worker, uint64_t *element) {
    struct pool_run *run = worker->run;
    if (atomic_fetch_add_explicit(&run->resting, 1, memory_order_seq_cst) + 1 < run->threads) {
        struct backoff backoff = {0};
        while (!atomic_load_explicit(&run->over, memory_order_seq_cst) &&
               (all_hungry(run) || !try_to_get_up(run)))
            worker_wait(worker, &backoff);
        return false;
    }
    if (!try_remove(worker, element)) {
        atomic_store_explicit(&run->over, true, memory_order_seq_cst);
        return false;
    }
    atomic_fetch_sub_explicit(&run->resting, 1, memory_order_seq_cst);
    return true;
}

bool idle_until_element(struct worker *worker, uint64_t *element) {
    struct pool_run *run = worker->run;
    struct backoff backoff = {0};
    worker->empty_removes++;
    atomic_store_explicit(&worker->shown_taken, worker->taken.count, memory_order_relaxed);
    for (uint64_t failures = 1; !atomic_load_explicit(&run->over, memory_order_seq_cst);
         failures++) {
        bool hungry = failures >= PATIENCE;
        if (failures == PATIENCE)
            atomic_store_explicit(&worker->hungry, true, memory_order_relaxed);
        if (hungry)
            atomic_store_explicit(&worker->shown_empty_removes, worker->empty_removes,
                                  memory_order_relaxed);
        worker_wait(worker, &backoff);
        if (hungry && all_hungry(run) ? rest(worker, element) : try_remove(worker, element)) {
            if (hungry)
                atomic_store_explicit(&worker->hungry, false, memory_order_relaxed);
            /* A lone thread has added nothing since its empty remove. */
            worker->misled |= run->threads == 1;
            return true;
        }
    }
    return false;
}
