/* The threads of one trial on a pool: what they share, and what each has done. */
#ifndef CONTEND_WORKLOADS_POOL_POOL_RUN_H
#define CONTEND_WORKLOADS_POOL_POOL_RUN_H

#include "structures/support/backoff.h"
#include "structures/support/cache_line.h"
#include "workloads/driver/metering.h"
#include "workloads/pool/settings.h"
#include "workloads/pool/task_tree.h"

#include <contend/pool.h>
#include <glib.h>
#include <stdatomic.h>

/* Processors fetch cache lines in pairs. */
#define APART ((size_t)2 * CACHE_LINE)

/* Enough to show a pool that is out of order, in 4 KiB of the first cache. */
#define RECENT_ELEMENTS 512
/* Multiplying by the second undoes the first. */
#define SCRAMBLE UINT64_C(0x9e3779b97f4a7c15)
#define UNSCRAMBLE UINT64_C(0xf1de83e19937733d)

struct worker {
    /* The thread's own until the clock stops. */
    alignas(APART) struct pool_run *run;
    unsigned thread;
    void *handle;      /* for the run's `operations` */
    void *own_handle;  /* the pool's */
    void *back_handle; /* that of the second pool of a round trip */
    struct stint stint;
    uint64_t calls_left; /* of a run without a duration */
    uint64_t added;      /* prefill included, tasks not */
    uint64_t prefilled;
    struct digest taken; /* the elements removed, or the results of the tasks run */
    uint64_t empty_removes;
    bool lacked_memory;
    bool misled;       /* told that the pool was empty, when it was alone and knew better */
    const char *fault; /* that a round trip met */
    /* For watched calls. */
    struct meter meter;
    struct random thinking;
    GArray *logged_adds, *logged_removes; /* see disorder.h */
    uint64_t recent[RECENT_ELEMENTS];     /* the last that it removed, by their count */

    /* For producers to read, and written once a batch or after an empty remove. */
    alignas(APART) _Atomic uint64_t shown_taken;
    _Atomic uint64_t shown_empty_removes;
    _Atomic uint64_t shown_sent; /* in a round trip, for a partner that has waited long */

    /* For idle threads to read, and written only when it changes. */
    alignas(APART) atomic_bool hungry;
};

struct pool_run {
    const struct trial_request *request;
    const struct settings *settings;
    /* The pool's own table, and what the patterns call: that, or watched calls. Both are NULL for
     * OpenMP's tasks. */
    const struct contend_pool *own_operations, *operations;
    void *pool, *back_pool;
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
    return (index * worker->run->threads + worker->thread) * SCRAMBLE;
}

struct origin {
    unsigned thread;
    uint64_t index;
};

static inline struct origin element_origin(const struct pool_run *run, uint64_t element) {
    uint64_t number = element * UNSCRAMBLE;
    return (struct origin){(unsigned)(number % run->threads), number / run->threads};
}

/* Every pool pays for the one store, whether or not it promises an order. */
static inline void worker_note_taken(struct worker *worker, uint64_t element) {
    worker->recent[worker->taken.count % RECENT_ELEMENTS] = element;
    digest_note(&worker->taken, element);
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
