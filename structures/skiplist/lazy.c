/* The lazy skip list of Maneesh, Chaitanya and Varikuti, "Concurrent Skip Lists", with or without
 * the two improvements that they make to it. lazy_list.h has the design. The build defines
 * DYNAMIC_HEIGHT and STOP_EARLY as 0 or 1.
 */
#include "skiplist/census.h"
#include "skiplist/extremes.h"
#include "skiplist/lazy_list.h"

static enum contend_result insert(void *handle, uint64_t key, uint64_t value) {
    struct node *node;
    epoch_enter(handle);
    enum contend_result result = reserve(handle, key, value, 0, &node);
    if (result == CONTEND_YES)
        set_state(node, LIVE);
    epoch_leave_reader(handle);
    return result;
}

static bool lock_and_mark(struct node *node) {
    spinlock_acquire(&node->lock);
    if (state_of(node) == MARKED) {
        spinlock_release(&node->lock);
        return false;
    }
    set_state(node, MARKED);
    return true;
}

static enum contend_result remove_key(void *handle, uint64_t key) {
    struct path path;
    epoch_enter(handle);
    struct node *node = find(list_of(handle), key, 1, &path);
    bool removed = node && lock_and_mark(node);
    if (removed)
        unlink_node(handle, node, &path);
    epoch_leave(handle);
    return answer(removed);
}

static void *create(const struct contend_map_options *options) {
    return skiplist_create(options, sizeof(struct skiplist), sizeof(struct handle), INITIAL_LEVELS);
}

static const struct contend_map operations = {
    .promises =
        {
            [CONTEND_GET] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_CONTAINS] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_SUCCESSOR] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_PREDECESSOR] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_MINIMUM] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_MAXIMUM] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_SCAN] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
        },
    .create = create,
    .destroy = skiplist_destroy,
    .attach = skiplist_attach,
    .detach = epoch_detach,
    .inspect = skiplist_inspect,
    .get = get,
    .insert = insert,
    .remove = remove_key,
    .contains = contains,
    .successor = successor,
    .predecessor = predecessor,
    .minimum = minimum,
    .maximum = maximum,
    .scan = scan_entries,
};

#define BY_VARIANT(plain, height, functions, both)                                                 \
    (DYNAMIC_HEIGHT && STOP_EARLY ? (both)                                                         \
     : DYNAMIC_HEIGHT             ? (height)                                                       \
     : STOP_EARLY                 ? (functions)                                                    \
                                  : (plain))

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = BY_VARIANT("skiplist-lazy", "skiplist-lazy-height", "skiplist-lazy-functions",
                       "skiplist-lazy-both"),
    .summary = BY_VARIANT("Skip list with a lock per node and searches that take none",
                          "Lazy skip list whose searches start at the levels in use",
                          "Lazy skip list whose searches stop where they meet the key",
                          "Lazy skip list with both the height and the functions improvement"),
    .paper = SKIPLIST_REPORT,
    .operations = &operations,
    .counters = skiplist_counters,
};
