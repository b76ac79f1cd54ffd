/* Real threads, which join and leave as they work. */
#include "tests/structures/pool/suite.h"
#include "tests/structures/preemption.h"

#include <pthread.h>
#include <stdatomic.h>

#define MOST_THREADS 16
#define ELEMENTS 120000

struct worker {
    pthread_t thread;
    void (*work)(struct worker *worker);
    pthread_barrier_t *start;
    void *pool;
    unsigned number, threads;
    unsigned faults;
};

static atomic_uchar times_removed[ELEMENTS];

static void *start_working(void *argument) {
    struct worker *worker = argument;
    pthread_barrier_wait(worker->start);
    preemption_accept();
    worker->work(worker);
    return NULL;
}

static void run_workers(void *pool, unsigned threads, void (*work)(struct worker *worker)) {
    struct worker workers[MOST_THREADS];
    pthread_barrier_t start;
    require(pthread_barrier_init(&start, NULL, threads) == 0);
    preemption_start();
    for (unsigned i = 0; i < threads; i++) {
        workers[i] = (struct worker){
            .work = work, .start = &start, .pool = pool, .number = i, .threads = threads};
        require(pthread_create(&workers[i].thread, NULL, start_working, &workers[i]) == 0);
    }
    unsigned faults = 0;
    for (unsigned i = 0; i < threads; i++) {
        require(pthread_join(workers[i].thread, NULL) == 0);
        faults += workers[i].faults;
    }
    preemption_stop();
    pthread_barrier_destroy(&start);
    assert_int_equal(faults, 0);
}

static bool remove_and_record(void *handle) {
    uint64_t element;
    if (operations->remove(handle, &element) != CONTEND_YES)
        return false;
    require(element < ELEMENTS);
    atomic_fetch_add_explicit(&times_removed[element], 1, memory_order_relaxed);
    return true;
}

static void add_and_remove(struct worker *worker) {
    uint64_t dice = (uint64_t)worker->number << 32, next = worker->number;
    while (next < ELEMENTS) {
        void *handle = pool_join(worker->pool);
        unsigned add_percent = 5 + 45 * roll(&dice, 3);
        for (unsigned left = roll(&dice, 4U << roll(&dice, 10)); left && next < ELEMENTS; left--) {
            if (roll(&dice, 100) < add_percent) {
                worker->faults += operations->add(handle, next) != CONTEND_YES;
                next += worker->threads;
            } else {
                remove_and_record(handle);
            }
        }
        contend_pool_detach(operations, handle);
    }
}

static void drain(struct worker *worker) {
    void *handle = pool_join(worker->pool);
    while (remove_and_record(handle))
        continue;
    contend_pool_detach(operations, handle);
}

void elements_come_out_exactly_once(void **state) {
    (void)state;
    const unsigned counts[] = {1, 2, 3, 5, 8, 13, MOST_THREADS};
    for (size_t i = 0; i < LENGTH(counts); i++) {
        void *pool = pool_open();
        run_workers(pool, counts[i], add_and_remove);
        run_workers(pool, counts[i], drain);
        for (size_t element = 0; element < ELEMENTS; element++)
            require(atomic_exchange(&times_removed[element], 0) == 1);
        assert_int_equal(pool_size(pool), 0);
        operations->destroy(pool);
        assert_int_equal(heap_bytes(), 0);
    }
}

static void take_a_share(struct worker *worker) {
    for (unsigned visit = 0; visit < 8; visit++) {
        void *handle = pool_join(worker->pool);
        for (unsigned i = 0; i < 8; i++) {
            uint64_t element;
            worker->faults += operations->remove(handle, &element) != CONTEND_YES;
        }
        contend_pool_detach(operations, handle);
    }
}

/* Nothing is added and one element is left over, so that one is in the pool throughout every call,
 * wherever steals carry it. */
void a_pool_with_elements_is_never_empty(void **state) {
    (void)state;
    for (unsigned run = 0; run < 30; run++) {
        unsigned threads = 2 + run % (MOST_THREADS - 1);
        void *pool = pool_open(), *owner = pool_join(pool);
        pool_fill(owner, threads * 64 + 1);
        run_workers(pool, threads, take_a_share);
        assert_int_equal(pool_size(pool), 1);
        contend_pool_detach(operations, owner);
        operations->destroy(pool);
    }
}
