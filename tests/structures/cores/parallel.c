/* Parallel insertion on small dense graphs, where searches meet all the time. It needs only the
 * structures and POSIX threads, so that it also runs under ThreadSanitizer and on other machines.
 */
#include "tests/structures/testing.h"
#include "workloads/kcore/maintenance.h"
#include "workloads/random/random.h"

#include <contend/library.h>
#include <pthread.h>
#include <time.h>

#define MOST_WORKERS 16
#define GRAPHS (120 / SLOWDOWN)
#define CALLS_PER_NAP 128

static const struct contend_order *honest;
static _Thread_local struct random dice;
static atomic_long inserts_left;

/* Few processors run one worker's short search at a time. A nap within it lets the others in. */
static void perhaps_nap(void) {
    if (random_below(&dice, CALLS_PER_NAP) == 1)
        nanosleep(&(struct timespec){.tv_nsec = 1000}, NULL);
}

static enum contend_result napping_order(void *handle, contend_item first, contend_item second) {
    perhaps_nap();
    return honest->order(handle, first, second);
}

static enum contend_result napping_insert(void *handle, contend_item after, contend_item *item) {
    if (atomic_fetch_sub_explicit(&inserts_left, 1, memory_order_relaxed) <= 0)
        return CONTEND_NO_MEMORY;
    enum contend_result result = honest->insert(handle, after, item);
    perhaps_nap();
    return result;
}

static enum contend_result napping_remove(void *handle, contend_item item) {
    perhaps_nap();
    return honest->remove(handle, item);
}

struct job {
    struct k_order *order;
    struct edge_batch batch;
    pthread_barrier_t start;
};

struct share {
    struct job *job;
    uint64_t seed;
    pthread_t thread;
    struct worker_counts counts;
};

static void *work(void *context) {
    struct share *share = context;
    dice = random_seeded(share->seed);
    struct worker worker = worker_start(share->job->order, PARALLEL_ALGORITHM);
    pthread_barrier_wait(&share->job->start);
    while (worker_insert_some(&worker, &share->job->batch) > 0)
        ;
    share->counts = worker.counts;
    worker_finish(&worker);
    return NULL;
}

/* From 24 to 87 vertices, with from a sixth to a half of all pairs. */
static struct graph dense_graph(uint64_t seed) {
    struct random random = random_seeded(seed);
    struct graph graph = {.vertices = 24 + (uint32_t)random_below(&random, 64)};
    uint64_t one_in = 2 + random_below(&random, 5);
    for (uint32_t to = 0; to < graph.vertices; to++)
        for (uint32_t from = 0; from < to; from++)
            if (random_below(&random, one_in) == 0)
                graph_add_edge(&graph, from, to);
    graph_finish(&graph, seed);
    return graph;
}

static uint64_t core_sum(const struct k_order *order) {
    uint64_t sum = 0;
    for (uint32_t vertex = 0; vertex < order->adjacency.vertices; vertex++)
        sum += order->vertices[vertex].core;
    return sum;
}

/* Adds to `sum`, and returns whether the result passes verification. */
static bool insert_in_parallel(uint64_t seed, unsigned workers, struct worker_counts *sum,
                               struct error *error) {
    struct contend_order napping = *honest;
    napping.order = napping_order;
    napping.insert = napping_insert;
    napping.remove = napping_remove;
    struct graph graph = dense_graph(seed);
    size_t first = seed % 2 * graph.edge_count / 2;
    struct job job = {k_order_new(&napping, &graph, first),
                      .batch = {.edges = graph.edges + first, .count = graph.edge_count - first}};
    require(job.order && pthread_barrier_init(&job.start, NULL, workers) == 0);
    uint64_t expected_sum = core_sum(job.order);

    struct share shares[MOST_WORKERS];
    for (unsigned i = 0; i < workers; i++) {
        shares[i] = (struct share){&job, .seed = seed * MOST_WORKERS + i};
        require(pthread_create(&shares[i].thread, NULL, work, &shares[i]) == 0);
    }
    for (unsigned i = 0; i < workers; i++) {
        pthread_join(shares[i].thread, NULL);
        expected_sum += shares[i].counts.promoted;
        sum->lock_waits += shares[i].counts.lock_waits;
        sum->queue_rebuilds += shares[i].counts.queue_rebuilds;
    }
    assert_int_equal(core_sum(job.order), expected_sum);
    for (uint32_t vertex = 0; vertex < graph.vertices; vertex++)
        assert_false(spinlock_is_held(&job.order->vertices[vertex].lock));
    bool valid = k_order_verify(job.order, error);
    pthread_barrier_destroy(&job.start);
    k_order_free(job.order);
    graph_release(&graph);
    return valid;
}

static void many_workers_keep_a_k_order(void **state) {
    (void)state;
    struct worker_counts sum = {0};
    struct error error;
    inserts_left = INT32_MAX;
    for (unsigned seed = 0; seed < GRAPHS; seed++)
        if (!insert_in_parallel(seed, 2 + seed % (MOST_WORKERS - 1), &sum, &error))
            fail_msg("graph %u: %s", seed, error.text);
    assert_true(sum.lock_waits > 0 && sum.queue_rebuilds > 0);
}

static void a_refused_insert_stops_every_worker(void **state) {
    (void)state;
    for (unsigned seed = 0; seed < 8; seed++) {
        struct error error;
        inserts_left = seed;
        assert_false(insert_in_parallel(seed, 2 + seed, &(struct worker_counts){0}, &error));
        assert_string_equal(error.text, "memory ran out, or the list refused a live item");
    }
}

int main(int count, char **arguments) {
    const struct contend_plugin *plugin = count == 2 ? contend_find(arguments[1]) : NULL;
    if (!plugin)
        return 2;
    honest = plugin->operations;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(many_workers_keep_a_k_order),
        cmocka_unit_test(a_refused_insert_stops_every_worker),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
