/* Lamport's ring, which is a queue only for one producer and one consumer. TRAITS is what it admits
 * of that. */
#include <contend/pool.h>

#include <stdatomic.h>
#include <stdlib.h>

#ifndef TRAITS
#define TRAITS 0
#endif
#define USUAL_CAPACITY 4096

struct ring {
    _Atomic uint64_t added, removed;
    uint64_t capacity, slots[];
};

static void *create(const struct contend_pool_options *options) {
    uint64_t capacity = options->most_elements ? options->most_elements : USUAL_CAPACITY;
    struct ring *ring = calloc(1, sizeof *ring + capacity * sizeof *ring->slots);
    if (ring)
        ring->capacity = capacity;
    return ring;
}

static void destroy(void *pool) {
    free(pool);
}

static enum contend_result add(void *pool, uint64_t element) {
    struct ring *ring = pool;
    uint64_t added = atomic_load(&ring->added);
    if (added - atomic_load(&ring->removed) == ring->capacity)
        return CONTEND_NO_MEMORY;
    ring->slots[added % ring->capacity] = element;
    atomic_store(&ring->added, added + 1);
    return CONTEND_YES;
}

static enum contend_result remove_element(void *pool, uint64_t *element) {
    struct ring *ring = pool;
    uint64_t removed = atomic_load(&ring->removed);
    if (removed == atomic_load(&ring->added))
        return CONTEND_NO;
    *element = ring->slots[removed % ring->capacity];
    atomic_store(&ring->removed, removed + 1);
    return CONTEND_YES;
}

static const struct contend_pool operations = {
    .promises = {{CONTEND_LINEARIZABLE, CONTEND_WAIT_FREE},
                 {CONTEND_LINEARIZABLE, CONTEND_WAIT_FREE}},
    .create = create,
    .destroy = destroy,
    .add = add,
    .remove = remove_element,
    .order = CONTEND_FIFO,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_POOL,
    .name = "ring",
    .summary = "a queue for one producer and one consumer",
    .traits = TRAITS,
    .operations = &operations,
};
