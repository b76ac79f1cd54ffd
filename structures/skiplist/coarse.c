/* The "coarse list" of Maneesh, Chaitanya and Varikuti, "Concurrent Skip Lists": a sequential skip
 * list of fixed height behind one lock. The report gives no listing. tower.h has the layout.
 *
 * Every operation blocks, and takes effect while it holds the lock. Nobody can hold a node without
 * the lock, so a remover frees it at once; handles serve only to draw heights.
 */
#include "skiplist/census.h"
#include "skiplist/extremes.h"

struct coarse_list {
    struct skiplist list;
    alignas(CACHE_LINE) struct spinlock lock;
};

static struct skiplist *lock_list(void *handle) {
    struct coarse_list *coarse = (struct coarse_list *)list_of(handle);
    spinlock_acquire(&coarse->lock);
    return &coarse->list;
}

static enum contend_result unlock_list(struct skiplist *list, enum contend_result result) {
    spinlock_release(&((struct coarse_list *)list)->lock);
    return result;
}

/* Relaxed, because the lock orders everything. */
static void set_next(struct node *node, unsigned level, struct node *next) {
    atomic_store_explicit(&node->next[level], (uintptr_t)next, memory_order_relaxed);
}

static enum contend_result get(void *handle, uint64_t key, uint64_t *value) {
    struct skiplist *list = lock_list(handle);
    struct node *node = find_path(list, key, 1, true, NULL);
    if (node)
        *value = value_of(node);
    return unlock_list(list, answer(node));
}

static enum contend_result contains(void *handle, uint64_t key) {
    uint64_t value;
    return get(handle, key, &value);
}

static enum contend_result insert(void *handle, uint64_t key, uint64_t value) {
    struct handle *self = handle;
    struct path path;
    struct skiplist *list = lock_list(handle);
    if (find_path(list, key, MAX_HEIGHT, true, &path))
        return unlock_list(list, CONTEND_NO);
    struct node *node = node_create(key, value, random_height(&self->generator), 0);
    if (!node)
        return unlock_list(list, CONTEND_NO_MEMORY);
    for (unsigned level = 0; level < node->height; level++) {
        set_next(node, level, path.after[level]);
        set_next(path.before[level], level, node);
    }
    return unlock_list(list, CONTEND_YES);
}

static enum contend_result remove_key(void *handle, uint64_t key) {
    struct path path;
    struct skiplist *list = lock_list(handle);
    struct node *node = find_path(list, key, MAX_HEIGHT, false, &path);
    if (!node)
        return unlock_list(list, CONTEND_NO);
    for (unsigned level = 0; level < node->height; level++)
        set_next(path.before[level], level, next_of(node, level));
    unlock_list(list, CONTEND_YES);
    free(node);
    return CONTEND_YES;
}

static enum contend_result successor(void *handle, uint64_t key, struct contend_entry *found) {
    struct path path;
    struct skiplist *list = lock_list(handle);
    struct node *node = find_path(list, key, 1, true, &path);
    return unlock_list(list, report_entry(node ? node : path.after[0], found));
}

static enum contend_result predecessor(void *handle, uint64_t key, struct contend_entry *found) {
    struct path path;
    struct skiplist *list = lock_list(handle);
    struct node *node = find_path(list, key, 1, true, &path);
    if (!node && path.before[0] != list->head)
        node = path.before[0];
    return unlock_list(list, report_entry(node, found));
}

static inline void scan_list(void *handle, struct scan *scan) {
    struct path path;
    struct skiplist *list = lock_list(handle);
    find_path(list, scan->next, 1, false, &path);
    struct node *node = path.after[0];
    while (node && scan_add(scan, node->key, value_of(node)))
        node = next_of(node, 0);
    unlock_list(list, CONTEND_YES);
}

DEFINE_SCAN_HOOK(scan_list)

static void *create(const struct contend_map_options *options) {
    return skiplist_create(options, sizeof(struct coarse_list), sizeof(struct handle), MAX_HEIGHT);
}

static const char *inspect(void *map, contend_visitor *visit, void *context) {
    struct coarse_list *coarse = map;
    if (spinlock_is_held(&coarse->lock))
        return "the list is still locked";
    return skiplist_inspect(map, visit, context);
}

static const struct contend_map operations = {
    .promises =
        {
            [CONTEND_GET] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_CONTAINS] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_SUCCESSOR] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_PREDECESSOR] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_MINIMUM] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_MAXIMUM] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_SCAN] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
        },
    .create = create,
    .destroy = skiplist_destroy,
    .attach = skiplist_attach,
    .detach = epoch_detach,
    .inspect = inspect,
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

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = "skiplist-coarse",
    .summary = "Sequential skip list behind one lock",
    .paper = SKIPLIST_REPORT,
    .operations = &operations,
    .counters = skiplist_counters,
};
