/* A map that stores nothing, and takes 10 microseconds for each call: a known weight for the
 * driver's scales. It is the one structure that reads a clock, and not the one that the driver
 * reads.
 *
 * Interrupts and preemption make calls overrun. So a thread's next calls are shortened by as much,
 * and the mean stays true. The time between calls is the driver's, and is never made up.
 */
#include "support/cache_line.h"

#include <contend/map.h>

#include <stdlib.h>
#include <time.h>

#define NANOSECONDS_PER_CALL 10000

struct handle {
    int64_t overrun; /* nanoseconds that the calls so far took beyond their due */
};

static int64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_RAW, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static enum contend_result take_time(struct handle *handle) {
    int64_t now = nanoseconds();
    int64_t end = now + NANOSECONDS_PER_CALL - handle->overrun;
    while (now < end)
        now = nanoseconds();
    handle->overrun = now - end;
    return CONTEND_NO;
}

static void *create(const struct contend_map_options *options) {
    (void)options;
    return malloc(1);
}

static void *attach(void *map) {
    (void)map;
    return cache_lines_allocate(sizeof(struct handle));
}

static enum contend_result get(void *handle, uint64_t key, uint64_t *value) {
    (void)key, (void)value;
    return take_time(handle);
}

static enum contend_result insert(void *handle, uint64_t key, uint64_t value) {
    (void)key, (void)value;
    return take_time(handle);
}

static enum contend_result remove_key(void *handle, uint64_t key) {
    (void)key;
    return take_time(handle);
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
    .attach = attach,
    .detach = free,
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
