/* A small correct map, one atomic slot for each key, that the build breaks in one chosen way. */
#include "support/epoch.h"
#include "support/spinlock.h"

#include <contend/map.h>
#include <pthread.h>

enum fault {
    SOUND,
    LOST_UPDATE,
    STALE_READ,
    REUSED_ADDRESS,
    SKIPPING_SUCCESSOR,
    OVERSTATED_SUCCESSOR,
    SHORT_SCAN,
    OVERRUNNING_SCAN,
    OVERSTATED_SCAN,
    TWO_PREEMPTIONS,
    MISCOUNT,
    PREMATURE_FREE,
    DOUBLE_FREE,
    LEAK,
    OVERFLOW,
    UNCHECKED_MALLOC,
    CRASH,
    SPINLOCK_ORDER,
    MUTEX_ORDER,
    LIVELOCK,
    HIDDEN_LOCK,
    STARVING_GET
};

#ifndef FAULT
#define FAULT SOUND
#endif
#define HAS(fault) (FAULT == (fault))

struct node {
    struct retired retired;
    uint64_t value;
};

struct map {
    struct epoch_domain domain;
    uint64_t range;
    _Atomic uint64_t count, updates;
    atomic_bool updating;
    struct spinlock spinlocks[2];
    _Atomic(struct node *) slots[];
};

struct handle {
    struct epoch_thread thread;
    /* The last successful get. */
    uint64_t key, value;
    uintptr_t node;
};

/* Global, so that the checker must also restore what lies outside the heap. */
static pthread_mutex_t mutexes[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};

static struct map *enter(void *handle) {
    epoch_enter(handle);
    return (struct map *)((struct epoch_thread *)handle)->domain;
}

static enum contend_result leave(void *handle, bool yes) {
    epoch_leave(handle);
    return yes ? CONTEND_YES : CONTEND_NO;
}

static void lock(struct map *map, int which) {
    if (HAS(MUTEX_ORDER))
        pthread_mutex_lock(&mutexes[which]);
    if (HAS(SPINLOCK_ORDER) || (HAS(HIDDEN_LOCK) && which == 0))
        spinlock_acquire(&map->spinlocks[which]);
    while (HAS(LIVELOCK) && !spinlock_try(&map->spinlocks[which]))
        map->updates++;
}

static struct map *begin_update(void *handle, int first_lock) {
    struct map *map = enter(handle);
    lock(map, first_lock);
    lock(map, !first_lock);
    if (HAS(TWO_PREEMPTIONS))
        map->updating = true;
    return map;
}

static enum contend_result end_update(struct map *map, void *handle, int change) {
    if (HAS(MISCOUNT))
        map->count = map->count + change;
    if (HAS(STARVING_GET))
        map->updates++;
    if (HAS(TWO_PREEMPTIONS))
        map->updating = false;
    for (int which = 0; which < 2; which++) {
        if (HAS(MUTEX_ORDER))
            pthread_mutex_unlock(&mutexes[which]);
        if (HAS(SPINLOCK_ORDER) || HAS(LIVELOCK) || HAS(HIDDEN_LOCK))
            spinlock_release(&map->spinlocks[which]);
    }
    return leave(handle, change != 0);
}

/* The analyzer is right about the faults here. NOLINTBEGIN(clang-analyzer-*) */

/* Hides a pointer's origin, or the compiler would refuse the faults, or remove them. */
static struct node *disguise(struct node *node) {
    __asm__ volatile("" : "+r"(node));
    return node;
}

static enum contend_result insert(void *handle, uint64_t key, uint64_t value) {
    struct node *node = disguise(malloc(sizeof *node));
    if (!node && !HAS(UNCHECKED_MALLOC))
        return CONTEND_NO_MEMORY;
    disguise(node)[HAS(OVERFLOW)].value = value;
    struct map *map = begin_update(handle, 0);
    struct node *old = NULL;
    if (!HAS(LOST_UPDATE))
        atomic_compare_exchange_strong(&map->slots[key], &old, node);
    else if (!map->slots[key])
        map->slots[key] = node;
    else
        old = node;
    if (old && HAS(DOUBLE_FREE))
        free(disguise(node));
    if (old && !HAS(LEAK))
        free(node);
    return end_update(map, handle, !old);
}

/* NOLINTEND(clang-analyzer-*) */

static enum contend_result remove_key(void *handle, uint64_t key) {
    struct map *map = begin_update(handle, 1);
    struct node *node = atomic_exchange(&map->slots[key], NULL);
    int change = node ? -1 : 0;
    if (node && HAS(CRASH))
        abort();
    if (node && HAS(PREMATURE_FREE))
        free(node);
    else if (node)
        epoch_retire(handle, &node->retired, sizeof *node);
    return end_update(map, handle, change);
}

static struct node *look_up(struct map *map, uint64_t key) {
    /* Wrong only if an update starts between the two loads, and has not ended by the second. */
    if (HAS(TWO_PREEMPTIONS) && !map->updating)
        if (map->updating)
            return NULL;
    for (;;) {
        uint64_t updates = HAS(STARVING_GET) ? map->updates : 0;
        struct node *node = map->slots[key];
        if (!HAS(STARVING_GET) || updates == map->updates)
            return node;
    }
}

static enum contend_result get(void *context, uint64_t key, uint64_t *value) {
    struct handle *handle = context;
    struct node *node = look_up(enter(handle), key);
    bool cached = handle->node && handle->key == key &&
                  (HAS(STALE_READ) || (HAS(REUSED_ADDRESS) && handle->node == (uintptr_t)node));
    if (node && !cached) {
        handle->key = key;
        handle->value = node->value;
        handle->node = (uintptr_t)node;
    }
    *value = handle->value;
    return leave(handle, node || cached);
}

static enum contend_result successor(void *handle, uint64_t key, struct contend_entry *found) {
    struct map *map = enter(handle);
    for (; key < map->range; key++) {
        if (!map->slots[key])
            continue;
        struct node *node = map->slots[key];
        if (node) {
            *found = (struct contend_entry){key, node->value};
            return leave(handle, true);
        }
        key += HAS(SKIPPING_SUCCESSOR);
    }
    return leave(handle, false);
}

static enum contend_result scan(void *handle, uint64_t first, uint64_t last,
                                struct contend_entry *entries, size_t capacity, size_t *count) {
    struct map *map = enter(handle);
    *count = 0;
    for (uint64_t key = first; key + HAS(SHORT_SCAN) <= last && key < map->range; key++) {
        struct node *node = map->slots[key];
        if (node && (*count < capacity || (HAS(OVERRUNNING_SCAN) && *count == capacity)))
            entries[(*count)++] = (struct contend_entry){key, node->value};
    }
    *count = *count < capacity ? *count : capacity;
    return leave(handle, true);
}

static const char *inspect(void *instance, contend_visitor *visit, void *context) {
    struct map *map = instance;
    uint64_t count = 0;
    for (uint64_t key = 0; key < map->range; key++) {
        struct node *node = map->slots[key];
        count += node != NULL;
        if (node)
            visit(context, key, node->value);
    }
    return HAS(MISCOUNT) && count != map->count ? "the count differs from the entries" : NULL;
}

static void *create(const struct contend_map_options *options) {
    struct map *map = cache_lines_allocate(sizeof *map + options->key_range * sizeof *map->slots);
    if (map) {
        epoch_init(&map->domain, free, sizeof(struct handle), options->reclaim_bytes);
        map->range = options->key_range;
    }
    return map;
}

static void destroy(void *instance) {
    struct map *map = instance;
    for (uint64_t key = 0; key < map->range; key++)
        free(map->slots[key]);
    epoch_finish(&map->domain);
    free(map);
}

static const struct contend_map operations = {
    .promises =
        {
            [CONTEND_GET] = {CONTEND_LINEARIZABLE, CONTEND_WAIT_FREE},
            [CONTEND_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_SUCCESSOR] = {HAS(OVERSTATED_SUCCESSOR) ? CONTEND_LINEARIZABLE
                                                             : CONTEND_PER_KEY,
                                   CONTEND_WAIT_FREE},
            [CONTEND_SCAN] = {HAS(OVERSTATED_SCAN) ? CONTEND_LINEARIZABLE : CONTEND_PER_KEY,
                              CONTEND_WAIT_FREE},
        },
    .create = create,
    .destroy = destroy,
    .attach = epoch_attach,
    .detach = epoch_detach,
    .inspect = inspect,
    .get = get,
    .insert = insert,
    .remove = remove_key,
    .successor = successor,
    .scan = scan,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = "faulty-map",
    .summary = "A map for testing the checker",
    .traits = CONTEND_BOUNDED,
    .operations = &operations,
};
