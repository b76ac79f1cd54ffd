#include "workloads/pool/patterns.h"

#include "structures/support/backoff.h"
#include "workloads/driver/team.h"
#include "workloads/pool/idle.h"
#include "workloads/pool/round_trip.h"

#include <glib.h>

/* Calls between two looks at the clock or at other threads. */
#define BATCH 512
/* Too many calls for a branch predictor to learn, and too few to move a pool far from its size. A
 * power of two. */
#define WORDS_IN_STRETCH UINT64_C(128)
/* A producer at its limit stops waiting once the consumers have found nothing this often. */
#define EMPTY_REMOVES_THAT_LIFT_THE_LIMIT 64

/* Threads that only add. */
static unsigned producers_of(const struct settings *settings) {
    switch (pool_settings(settings)->pattern) {
    case PATTERN_ONE_PRODUCER:
        return 1;
    case PATTERN_HALF_PRODUCERS:
        return (unsigned)MAX(settings->threads / 2, 1);
    default:
        return 0;
    }
}

static unsigned count_producers(const struct pool_run *run) {
    return producers_of(run->settings);
}

struct users pattern_users(const struct settings *settings) {
    unsigned threads = (unsigned)settings->threads, producers = producers_of(settings);
    switch (pool_settings(settings)->pattern) {
    case PATTERN_ROUND_TRIP:
        return (struct users){1, 1};
    case PATTERN_DRAIN:
        return (struct users){1, threads};
    default:
        return producers ? (struct users){producers, MAX(threads - producers, 1)}
                         : (struct users){threads, threads};
    }
}

/* A balanced stream strays by at most a stretch, and a producer passes its limit by a batch. */
uint64_t pattern_most_elements(const struct settings *settings) {
    uint64_t each = pattern_is_random(settings) ? WORDS_IN_STRETCH * CALLS_IN_WORD
                    : producers_of(settings)    ? 2 * BATCH
                                                : 1;
    return settings->size + settings->threads * each;
}

static uint64_t share_of(uint64_t items, unsigned thread, unsigned threads) {
    return team_first_item(items, thread + 1, threads) - team_first_item(items, thread, threads);
}

bool pattern_is_random(const struct settings *settings) {
    unsigned pattern = pool_settings(settings)->pattern;
    return pattern == PATTERN_BALANCED || pattern == PATTERN_NEARLY_EMPTY;
}

bool pattern_is_mix(const struct settings *settings) {
    return pattern_is_random(settings) || pool_settings(settings)->pattern == PATTERN_PAIRS;
}

bool pattern_has_length(const struct settings *settings) {
    unsigned pattern = pool_settings(settings)->pattern;
    return pattern != PATTERN_DRAIN && pattern != PATTERN_TASK_TREE;
}

uint64_t pattern_prefilled(const struct settings *settings) {
    unsigned pattern = pool_settings(settings)->pattern;
    return pattern == PATTERN_DRAIN || pattern_is_mix(settings) ? settings->size : 0;
}

void pattern_prepare(struct pool_run *run) {
    unsigned producers = count_producers(run);
    atomic_init(&run->producing, producers);
    atomic_init(&run->supply, producers ? 0 : run->settings->size);
    run->work = (double)(pattern_has_length(run->settings) ? MAX(run->settings->operations, 1)
                                                           : run->settings->size);
    /* Each element of a producer takes two calls. */
    uint64_t calls = producers ? (run->settings->operations + 1) / 2 : run->settings->operations;
    unsigned callers = producers ? producers : run->threads;
    if (pool_settings(run->settings)->pattern == PATTERN_ROUND_TRIP) {
        calls = (calls + CALLS_IN_A_TRIP - 1) / CALLS_IN_A_TRIP;
        callers = 1;
    }
    for (unsigned thread = 0; thread < callers; thread++)
        run->workers[thread].calls_left = share_of(calls, thread, callers);
}

uint64_t pattern_next_batch(struct worker *worker, uint64_t most) {
    if (worker->lacked_memory)
        return 0;
    if (worker->meter.pace)
        return pace_has_next(worker->meter.pace);
    double seconds = worker_offer_pause(worker);
    if (worker->run->settings->duration > 0)
        return seconds < worker->run->settings->duration ? most : 0;
    uint64_t calls = MIN(most, worker->calls_left);
    worker->calls_left -= calls;
    return calls;
}

static void add_elements(struct worker *worker, uint64_t count) {
    const struct contend_pool *operations = worker->run->operations;
    void *handle = worker->handle;
    uint64_t element = worker_element(worker, worker->added);
    uint64_t step = worker_element(worker, 1) - worker_element(worker, 0);
    uint64_t added = 0;
    for (; added < count && operations->add(handle, element) == CONTEND_YES; added++)
        element += step;
    worker->added += added;
    worker->lacked_memory |= added < count;
}

void pattern_prefill(struct worker *worker) {
    const struct pool_run *run = worker->run;
    uint64_t elements = pattern_prefilled(run->settings);
    if (pattern_is_mix(run->settings))
        add_elements(worker, share_of(elements, worker->thread, run->threads));
    else if (worker->thread == 0)
        add_elements(worker, elements);
    worker->prefilled = worker->added;
}

static void note_empty_remove(struct worker *worker) {
    worker->empty_removes++;
    worker->misled |= worker->run->threads == 1 && worker->added > worker->taken.count;
}

static void remove_elements(struct worker *worker, uint64_t calls) {
    const struct contend_pool *operations = worker->run->operations;
    for (uint64_t element; calls > 0; calls--)
        if (operations->remove(worker->handle, &element) == CONTEND_YES)
            worker_note_taken(worker, element);
        else
            note_empty_remove(worker);
}

/* One call for each bit from the lowest: an add for a 1, a remove for a 0. */
static void call_by_bits(struct worker *worker, uint64_t bits, uint64_t calls) {
    const struct contend_pool *operations = worker->run->operations;
    void *handle = worker->handle;
    uint64_t next = worker_element(worker, worker->added), element;
    uint64_t step = worker_element(worker, 1) - worker_element(worker, 0);
    for (; calls > 0; calls--, bits >>= 1) {
        if (bits & 1) {
            if (operations->add(handle, next) != CONTEND_YES) {
                worker->lacked_memory = true;
                return;
            }
            next += step;
            worker->added++;
        } else if (operations->remove(handle, &element) == CONTEND_YES) {
            worker_note_taken(worker, element);
        } else {
            note_empty_remove(worker);
        }
    }
}

/* A quarter of the calls are adds. */
static uint64_t sparse_bits(uint64_t seed, uint64_t word) {
    return random_hash(seed + 2 * word) & random_hash(seed + 2 * word + 1);
}

/* Half of the calls are adds. Every other stretch is the one before with its adds and removes
 * exchanged, or the pool would wander from its size by the square root of the number of calls. */
static uint64_t balanced_bits(uint64_t seed, uint64_t word) {
    uint64_t bits = random_hash(seed + (word & ~WORDS_IN_STRETCH));
    return word & WORDS_IN_STRETCH ? ~bits : bits;
}

static uint64_t mix_bits(const struct settings *settings, uint64_t seed, uint64_t word) {
    static const uint64_t add_then_remove = UINT64_MAX / 3;
    const struct pool_settings *own = pool_settings(settings);
    if (own->pattern == PATTERN_PAIRS)
        return add_then_remove;
    /* The first bit of each burst is spread over the rest. */
    uint64_t burst = UINT64_MAX >> (CALLS_IN_WORD - own->burst), first_bits = UINT64_MAX / burst;
    uint64_t bits =
        (own->pattern == PATTERN_NEARLY_EMPTY ? sparse_bits : balanced_bits)(seed, word);
    return (bits & first_bits) * burst;
}

static void mix(struct worker *worker) {
    uint64_t seed = random_derive(worker->run->seed, worker->thread), made = 0;
    for (uint64_t left; (left = pattern_next_batch(worker, BATCH)) > 0;) {
        for (uint64_t calls; left > 0; left -= calls, made += calls) {
            uint64_t bits = mix_bits(worker->run->settings, seed, made / CALLS_IN_WORD);
            calls = MIN(left, CALLS_IN_WORD - made % CALLS_IN_WORD);
            call_by_bits(worker, bits >> made % CALLS_IN_WORD, calls);
        }
    }
}

struct demand {
    uint64_t taken, empty_removes;
};

static struct demand read_demand(const struct pool_run *run) {
    struct demand demand = {0};
    for (unsigned thread = count_producers(run); thread < run->threads; thread++) {
        const struct worker *consumer = &run->workers[thread];
        demand.taken += atomic_load_explicit(&consumer->shown_taken, memory_order_relaxed);
        demand.empty_removes +=
            atomic_load_explicit(&consumer->shown_empty_removes, memory_order_relaxed);
    }
    return demand;
}

/* How many more elements the producer may add, so that all together stay within `size` of the
 * consumers. What a pool has lost is never taken, so starving consumers also end the wait. */
static uint64_t await_room(struct worker *worker) {
    const struct pool_run *run = worker->run;
    unsigned producers = MAX(count_producers(run), 1);
    struct backoff backoff = {0};
    for (struct demand first = read_demand(run), now = first;; now = read_demand(run)) {
        uint64_t limit = (run->settings->size + now.taken + producers - 1) / producers;
        if (limit > worker->added)
            return limit - worker->added;
        if (now.empty_removes - first.empty_removes >= EMPTY_REMOVES_THAT_LIFT_THE_LIMIT)
            return MIN(run->settings->size, BATCH);
        worker_wait(worker, &backoff);
    }
}

static void produce(struct worker *worker) {
    for (uint64_t room = 0, calls = 1; calls > 0; room -= calls) {
        if (room == 0)
            room = await_room(worker);
        calls = pattern_next_batch(worker, MIN(room, BATCH));
        add_elements(worker, calls);
    }
    atomic_fetch_add_explicit(&worker->run->supply, worker->added, memory_order_seq_cst);
    atomic_fetch_sub_explicit(&worker->run->producing, 1, memory_order_seq_cst);
    idle_retire(worker);
}

/* A lone thread is producer and consumer by turns. */
static void produce_and_consume(struct worker *worker) {
    uint64_t turn = MIN(worker->run->settings->size, BATCH);
    for (uint64_t calls; (calls = pattern_next_batch(worker, turn)) > 0;) {
        add_elements(worker, calls);
        remove_elements(worker, calls);
    }
}

/* Keeps a pool that makes elements up from feeding a thread for ever. */
static bool took_too_many(struct worker *worker) {
    struct pool_run *run = worker->run;
    return atomic_load_explicit(&run->producing, memory_order_seq_cst) == 0 &&
           worker->taken.count > atomic_load_explicit(&run->supply, memory_order_seq_cst);
}

static inline bool take(struct worker *worker, const struct contend_pool *operations,
                        uint64_t *element) {
    return operations->remove(worker->handle, element) == CONTEND_YES ||
           idle_until_element(worker, element);
}

static void consume(struct worker *worker) {
    const struct contend_pool *operations = worker->run->operations;
    while (!took_too_many(worker)) {
        for (uint64_t calls = 0, element; calls < BATCH; calls++) {
            if (!take(worker, operations, &element))
                return;
            worker_note_taken(worker, element);
        }
        atomic_store_explicit(&worker->shown_taken, worker->taken.count, memory_order_relaxed);
        worker_offer_pause(worker);
    }
    idle_abandon_run(worker->run);
}

static void run_tasks(struct worker *worker) {
    const struct contend_pool *operations = worker->run->operations;
    const struct task_tree tree = worker->run->tree;
    uint64_t task, children[MOST_CHILDREN] = {task_tree_root(&tree)};
    unsigned count = worker->thread == 0;
    while (worker->taken.count <= tree.size && !worker->lacked_memory) {
        for (unsigned child = 0; child < count; child++)
            if (operations->add(worker->handle, children[child]) != CONTEND_YES)
                worker->lacked_memory = true;
        if (!take(worker, operations, &task))
            return;
        count = task_run(&tree, task, &worker->taken, children);
        if (worker->taken.count % BATCH == 0)
            worker_offer_pause(worker);
    }
    idle_abandon_run(worker->run);
}

void pattern_run(struct worker *worker) {
    const struct pool_run *run = worker->run;
    unsigned pattern = pool_settings(run->settings)->pattern;
    if (pattern_is_mix(run->settings))
        mix(worker);
    else if (pattern == PATTERN_ROUND_TRIP)
        round_trip_run(worker);
    else if (pattern == PATTERN_TASK_TREE)
        run_tasks(worker);
    else if (worker->thread >= count_producers(run))
        consume(worker);
    else if (run->threads > 1)
        produce(worker);
    else
        produce_and_consume(worker);
}
