/* The lock-free skip list of Maneesh, Chaitanya and Varikuti, "Concurrent Skip Lists", section 3,
 * which follows Fraser, and Herlihy and Shavit.
 *
 * A remover marks a node's links from the top down, and any find unlinks a node from a level where
 * it is marked. The height is fixed. tower.h has the layout. marked_levels.h has the invariants,
 * and proves that a node is retired only once it has left every level for good.
 *
 * Linearization points. insert: the swap on level 0. remove: marking level 0. get and contains:
 * reading an unmarked link of the node, on any level. An ordered query: the moment at which its two
 * nodes were adjacent; values never change. Everything is lock-free.
 *
 * Departures from the report:
 *  - Its add keeps the node's upper links from the first find, and so can link a removed successor
 *    again. Ours brings each up to date, and stops when the node is marked.
 *  - Its add can link in front of a removed node of equal key, which hides that from the clean-up.
 *  - Its contains descends from marked nodes, even those beyond the key. Ours passes over them, and
 *    returns from the level where it meets the key.
 *  - remove tries the predecessors that it already has before it calls find again.
 */
#include "skiplist/census.h"
#include "skiplist/extremes.h"
#include "skiplist/marked_hooks.h"

static inline bool is_removed(struct node *node, unsigned level, uintptr_t link) {
    (void)node;
    (void)level;
    return is_marked(link);
}

static enum contend_result get(void *handle, uint64_t key, uint64_t *value) {
    epoch_enter(handle);
    struct node *node = look_up(list_of(handle), key);
    if (node)
        *value = value_of(node);
    epoch_leave_reader(handle);
    return answer(node);
}

static bool mark_tower(struct node *node) {
    for (unsigned level = node->height - 1U; level > 0; level--)
        mark_link(node, level);
    return mark_link(node, 0);
}

static enum contend_result remove_key(void *handle, uint64_t key) {
    struct path path;
    epoch_enter(handle);
    struct node *node = find(handle, key, 1, &path);
    bool removed = node && mark_tower(node);
    if (removed)
        unlink_node(handle, node, &path);
    epoch_leave(handle);
    return answer(removed);
}

static enum contend_result successor(void *handle, uint64_t key, struct contend_entry *found) {
    epoch_enter(handle);
    enum contend_result result = report_entry(node_at_or_above(handle, key), found);
    epoch_leave(handle);
    return result;
}

static enum contend_result predecessor(void *handle, uint64_t key, struct contend_entry *found) {
    epoch_enter(handle);
    enum contend_result result = report_entry(node_at_or_below(handle, key), found);
    epoch_leave(handle);
    return result;
}

static void *create(const struct contend_map_options *options) {
    return skiplist_create(options, sizeof(struct skiplist), sizeof(struct handle), MAX_HEIGHT);
}

static const struct contend_map operations = {
    .promises =
        {
            [CONTEND_GET] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_CONTAINS] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_SUCCESSOR] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_PREDECESSOR] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_MINIMUM] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_MAXIMUM] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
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

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = "skiplist-lockfree",
    .summary = "Lock-free skip list with a mark on every link",
    .paper = SKIPLIST_REPORT,
    .operations = &operations,
    .counters = skiplist_counters,
};
