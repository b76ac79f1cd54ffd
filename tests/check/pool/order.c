/* The judge of order, which does not search, against a search through every order of the calls. */
#include "simulator/models/pool/order.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define MOST_ELEMENTS 6
#define MOST_CALLS (2 * MOST_ELEMENTS)
#define THREADS 4
#define HISTORIES 30000

struct contents {
    const struct event *adds[MOST_ELEMENTS]; /* from the oldest */
    size_t count;
};

static bool is_add(const struct event *event) {
    return event->call.operation == CONTEND_POOL_ADD;
}

static uint64_t element_of(const struct event *event) {
    return is_add(event) ? event->call.arguments[0] : event->outputs[POOL_ELEMENT];
}

static bool apply(enum contend_pool_order order, struct contents *pool, const struct event *event) {
    if (is_add(event)) {
        pool->adds[pool->count++] = event;
        return true;
    }
    size_t place = 0;
    while (place < pool->count && element_of(pool->adds[place]) != element_of(event))
        place++;
    if (place == pool->count || (order == CONTEND_LIFO && place + 1 < pool->count) ||
        (order == CONTEND_FIFO && place > 0))
        return false;
    for (size_t older = 0; order == CONTEND_FIFO_PER_PRODUCER && older < place; older++)
        if (pool->adds[older]->thread == pool->adds[place]->thread)
            return false;
    for (pool->count--; place < pool->count; place++)
        pool->adds[place] = pool->adds[place + 1];
    return true;
}

/* `left` has a bit for each call that is not yet placed. */
static bool can_be_ordered(enum contend_pool_order order, const struct history *history,
                           unsigned left, struct contents pool) {
    for (size_t next = 0; next < history->count; next++) {
        bool may_be_next = left >> next & 1;
        for (size_t other = 0; may_be_next && other < history->count; other++)
            may_be_next =
                !(left >> other & 1) || history->events[other].end > history->events[next].begin;
        struct contents after = pool;
        if (may_be_next && apply(order, &after, &history->events[next]) &&
            can_be_ordered(order, history, left & ~(1u << next), after))
            return true;
    }
    return left == 0;
}

/* A remove takes any element whose add has begun, so only the order can be wrong. */
static struct history draw_history(struct random *random, struct event *events) {
    size_t elements = 2 + random_below(random, MOST_ELEMENTS - 1);
    size_t threads = 1 + random_below(random, THREADS), begun = 0, added = 0, held = 0;
    uint64_t pool[MOST_ELEMENTS] = {0}, clock = 0;
    struct event *open[THREADS] = {0};
    for (size_t ended = 0; ended < 2 * elements;) {
        unsigned thread = (unsigned)random_below(random, threads);
        if (open[thread]) {
            open[thread]->end = ++clock;
            open[thread] = NULL;
            ended++;
        } else if (begun < 2 * elements) {
            struct event *event = open[thread] = &events[begun++];
            *event = (struct event){.thread = thread, .begin = ++clock, .result = CONTEND_YES};
            if (added < elements && (held == 0 || random_below(random, 5) < 3)) {
                event->call = (struct call){CONTEND_POOL_ADD, {pool[held++] = ++added}};
                event->outputs[POOL_ELEMENT] = 1;
            } else {
                uint64_t *taken = &pool[random_below(random, held)];
                event->call.operation = CONTEND_POOL_REMOVE;
                event->outputs[POOL_ELEMENT] = *taken;
                *taken = pool[--held];
            }
        }
    }
    return (struct history){.events = events, .count = begun};
}

static void print_history(const struct history *history) {
    for (const struct event *event = history->events; event < history->events + history->count;
         event++)
        print_error("thread %u %s %d from %d to %d\n", event->thread,
                    is_add(event) ? "adds" : "removes", (int)element_of(event), (int)event->begin,
                    (int)event->end);
}

static void agrees_with_the_search(void **state) {
    const struct contend_pool pool = {.order = *(enum contend_pool_order *)*state};
    const struct contend_plugin plugin = {.operations = &pool};
    struct random random = random_seeded(pool.order);
    unsigned legal = 0;
    for (unsigned i = 0; i < HISTORIES; i++) {
        struct event events[MOST_CALLS];
        struct history history = draw_history(&random, events);
        bool is_legal =
            can_be_ordered(pool.order, &history, (1u << history.count) - 1, (struct contents){0});
        if (is_legal !=
            (pool_judge(&plugin, &history, &(struct fault){0}, NULL) == VERDICT_LEGAL)) {
            print_history(&history);
            fail_msg("history %u is %s", i, is_legal ? "legal" : "illegal");
        }
        legal += is_legal;
    }
    assert_in_range(legal, HISTORIES / 10, HISTORIES - HISTORIES / 10);
}

int main(void) {
    enum contend_pool_order orders[] = {CONTEND_FIFO, CONTEND_LIFO, CONTEND_FIFO_PER_PRODUCER};
    const struct CMUnitTest tests[] = {
        {"FIFO", agrees_with_the_search, .initial_state = &orders[0]},
        {"LIFO", agrees_with_the_search, .initial_state = &orders[1]},
        {"FIFO for each producer", agrees_with_the_search, .initial_state = &orders[2]}};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
