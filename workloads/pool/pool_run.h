/* The threads of one trial on a pool: what they share, and what each has done. */
#ifndef CONTEND_WORKLOADS_POOL_POOL_RUN_H
#define CONTEND_WORKLOADS_POOL_POOL_RUN_H

#include "structures/support/backoff.h"
#include "structures/support/cache_line.h"
#include "workloads/driver/turns.h"
#include "workloads/pool/settings.h"
#include "workloads/pool/task_tree.h"

#include <contend/pool.h>
#include <stdatomic.h>

/* Processors fetch cache lines in pairs. */
#define APART ((size_t)2 * CACHE_LINE)

struct worker {
    /* The thread's own until the clock stops. */
    alignas(APART) struct pool_run *run;
    unsigned thread;
    void *handle;
    struct stint stint;
    uint64_t calls_left; /* of a run without a duration */
    uint64_t added;      /* prefill included, tasks not */
    uint64_t prefilled;
    struct digest taken; /* the elements removed, or the results of the tasks run */
    uint64_t empty_removes;
    bool lacked_memory;
    bool misled; /* told that the pool was empty, when it was alone and knew better */

    /* For producers to read, and written once a batch or after an empty remove. */
    alignas(APART) _Atomic uint64_t shown_taken;
    _Atomic uint64_t shown_empty_removes;

    /* For idle threads to read, and written only when it changes. */
    alignas(APART) atomic_bool hungry;
};

struct pool_run {
    const struct settings *settings;
    const struct contend_pool *operations; /* NULL for OpenMP's tasks */
    void *pool;
    uint64_t seed;
    struct task_tree tree;
    double work; /* about how many adds and removes a run without a duration counts */
    unsigned threads;
    struct worker *workers;

    /* Once no thread is producing, no more than `supply` elements can ever be removed. */
    atomic_uint producing;
    _Atomic uint64_t supply;
    atomic_bool over;
    alignas(APART) atomic_uint resting;
};

/* What a thread adds when it has added `index` elements. All are distinct, and use all 64 bits. */
static inline uint64_t worker_element(const struct worker *worker, uint64_t index) {
    return (index * worker->run->threads + worker->thread) * 0x9e3779b97f4a7c15;
}

/* Pauses if the turn is over. Returns the seconds on the thread's clock. */
static inline double worker_offer_pause(struct worker *worker) {
    const struct pool_run *run = worker->run;
    double done = (double)(worker->added + worker->taken.count - worker->prefilled);
    return stint_offer_pause(&worker->stint, done / run->work);
}

/* The thread that it waits for may have paused. Short waits are spared the look at the clock. */
static inline void worker_wait(struct worker *worker, struct backoff *backoff) {
    if (backoff->round == BACKOFF_ROUNDS)
        worker_offer_pause(worker);
    team_back_off(worker->stint.team, backoff);
}

#endif
