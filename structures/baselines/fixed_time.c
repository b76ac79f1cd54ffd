/* A map that stores nothing, and takes 10 microseconds for each call: a known weight for the
 * driver's scales. It is the one structure that reads a clock, and not the one that the driver
 * reads. A call overshoots by one or two readings of it.
 */
#include <contend/map.h>

#include <stdlib.h>
#include <time.h>

#define NANOSECONDS_PER_CALL 10000

static int64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_RAW, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static enum contend_result take_time(void) {
    for (int64_t end = nanoseconds() + NANOSECONDS_PER_CALL; nanoseconds() < end;)
        continue;
    return CONTEND_NO;
}

static void *create(const struct contend_map_options *options) {
    (void)options;
    return malloc(1);
}

static enum contend_result get(void *handle, uint64_t key, uint64_t *value) {
    (void)handle, (void)key, (void)value;
    return take_time();
}

static enum contend_result insert(void *handle, uint64_t key, uint64_t value) {
    (void)handle, (void)key, (void)value;
    return take_time();
}

static enum contend_result remove_key(void *handle, uint64_t key) {
    (void)handle, (void)key;
    return take_time();
}

static const struct contend_map operations = {
    .promises =
        {
            [CONTEND_GET] = {CONTEND_LINEARIZABLE, CONTEND_WAIT_FREE},
            [CONTEND_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_WAIT_FREE},
            [CONTEND_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_WAIT_FREE},
        },
    .create = create,
    .destroy = free,
    .get = get,
    .insert = insert,
    .remove = remove_key,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = "fixed-time",
    .summary = "Takes 10 microseconds for each call, and so checks the driver's timing",
    .traits = CONTEND_STORES_NOTHING,
    .operations = &operations,
};
