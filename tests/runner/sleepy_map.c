/* A map that stores nothing, and whose get sleeps for MICROSECONDS: in every call, or with
 * ONLY_CALL in the call of that number. With IN_TURN the calls are served one by one as they
 * arrived, so a thread that stops inside one holds up all others, whether it was served or still
 * waiting. */
#include <contend/map.h>

#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

#ifndef MICROSECONDS
#define MICROSECONDS 0
#endif
#ifndef ONLY_CALL
#define ONLY_CALL 0
#endif
#ifndef IN_TURN
#define IN_TURN 0
#endif

struct counter {
    atomic_ulong arrived, served;
};

static void *create(const struct contend_map_options *options) {
    (void)options;
    return calloc(1, sizeof(struct counter));
}

static enum contend_result get(void *map, uint64_t key, uint64_t *value) {
    (void)key, (void)value;
    struct counter *counter = map;
    // NOLINTNEXTLINE(clang-analyzer-deadcode.DeadStores): some builds read it
    unsigned long ticket = atomic_fetch_add(&counter->arrived, 1);
    while (IN_TURN && atomic_load(&counter->served) != ticket)
        sched_yield();
    struct timespec left = {0, MICROSECONDS * 1000L};
    while ((!ONLY_CALL || ticket + 1 == ONLY_CALL) && nanosleep(&left, &left) != 0)
        continue;
    atomic_fetch_add(&counter->served, 1);
    return CONTEND_NO;
}

static enum contend_result insert(void *map, uint64_t key, uint64_t value) {
    (void)map, (void)key, (void)value;
    return CONTEND_NO;
}

static enum contend_result remove_key(void *map, uint64_t key) {
    return insert(map, key, 0);
}

static const struct contend_map operations = {
    .promises = {[CONTEND_GET] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 [CONTEND_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 [CONTEND_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING}},
    .create = create,
    .destroy = free,
    .get = get,
    .insert = insert,
    .remove = remove_key,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = "sleepy",
    .summary = "sleeps for a known time",
    .traits = CONTEND_STORES_NOTHING,
    .operations = &operations,
};
