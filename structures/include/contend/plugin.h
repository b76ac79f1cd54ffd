/* The descriptor that a plugin exports, and the words it declares its promises in.
 *
 * A plugin is a shared module with one such descriptor. It has no main, clock or option parser,
 * and it neither prints nor exits.
 */
#ifndef CONTEND_PLUGIN_H
#define CONTEND_PLUGIN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* It rises with each release that changes a table, and the runner loads no other version. Fields
 * and enumerators are only appended, so a plugin's source needs no change to be built again. */
#define CONTEND_PLUGIN_VERSION 4

enum contend_interface {
    CONTEND_MAP = 1,
    CONTEND_ORDER,
    CONTEND_POOL,
    CONTEND_BYTES_MAP
};

/* What a call answers. A negative answer is an error, and leaves the structure as it was. */
enum contend_result {
    CONTEND_DELETED = -3,      /* the item of an order list is gone */
    CONTEND_OUT_OF_RANGE = -2, /* from a CONTEND_BOUNDED map, or an order list that is full */
    CONTEND_NO_MEMORY = -1,
    CONTEND_NO = 0,
    CONTEND_YES = 1
};

enum contend_guarantee {
    /* The call takes effect at one moment between its start and its return. */
    CONTEND_LINEARIZABLE = 1,
    /* The call meets each key at some moment between its start and its return, but not all keys at
     * the same moment. So a search or scan returns only what was present at some moment and skips
     * nothing that was present throughout. */
    CONTEND_PER_KEY,
    /* The answer is exact if no update overlaps the call. */
    CONTEND_AT_REST,
    /* Only for a map's successor, predecessor, minimum and maximum: per key, but a call that an
     * update overlaps may give up and answer CONTEND_NO. It then still has skipped no key that was
     * present throughout and at most the map's `reach` away. */
    CONTEND_WITHIN_REACH
};

/* Both non-blocking classes take the allocator to be non-blocking. */
enum contend_progress {
    CONTEND_BLOCKING = 1,
    CONTEND_LOCK_FREE, /* finishes even if other threads stop for ever, wherever they are */
    CONTEND_WAIT_FREE  /* and in a bounded number of steps, whatever the others do */
};

struct contend_promise {
    enum contend_guarantee guarantee;
    enum contend_progress progress;
};

enum contend_trait {
    /* Takes only keys below its key_range option, and may refuse the value UINT64_MAX. */
    CONTEND_BOUNDED = 1 << 0,
    /* Does no work and answers CONTEND_NO, so there is nothing to validate. */
    CONTEND_STORES_NOTHING = 1 << 1,
    /* For one thread only. An experiment runs it with one thread, beside the others' counts. */
    CONTEND_SEQUENTIAL = 1 << 2,
    /* Does not survive a failed allocation, so the checker lets none fail. */
    CONTEND_ASSUMES_MEMORY = 1 << 3,
    /* Reads what another thread may be writing, and validates it afterwards, as sequence locks and
     * optimistic lock coupling do. The checker takes no such read for a data race. It still checks
     * the answers, races between writes, and every use of freed memory. */
    CONTEND_READS_OPTIMISTICALLY = 1 << 4,
    /* A map that keeps its keys in no order, such as a hash table. Figures and tables say so. */
    CONTEND_UNORDERED = 1 << 5,
    /* A pool to which only one thread adds, or from which only one removes. The role may pass to
     * another thread while the pool is at rest. */
    CONTEND_ONE_PRODUCER = 1 << 6,
    CONTEND_ONE_CONSUMER = 1 << 7
};

/* A figure about one instance, such as its height. It is read at rest, outside the clock. */
struct contend_counter {
    const char *name;
    double (*read)(void *instance);
};

struct contend_plugin {
    uint32_t version; /* CONTEND_PLUGIN_VERSION */
    enum contend_interface interface;
    const char *name;    /* letters, digits, '-', '_', '.' and '+' */
    const char *summary; /* one line */
    const char *paper;   /* authors and title; may be NULL */
    unsigned traits;     /* enum contend_trait, or-ed together */
    /* The interface's table: a struct contend_map, contend_order, contend_pool or
     * contend_bytes_map. */
    const void *operations;
    /* Ends with an entry without a name; may be NULL. */
    const struct contend_counter *counters;
};

/* The library holds many descriptors, so its build gives each a symbol of its own. */
#ifndef CONTEND_PLUGIN_SYMBOL
#define CONTEND_PLUGIN_SYMBOL contend_plugin
#endif

extern __attribute__((visibility("default"))) const struct contend_plugin CONTEND_PLUGIN_SYMBOL;

/* Defines the descriptor: CONTEND_PLUGIN = {.version = CONTEND_PLUGIN_VERSION, ...}; */
#define CONTEND_PLUGIN const struct contend_plugin CONTEND_PLUGIN_SYMBOL

#ifdef __cplusplus
}
#endif

#endif
