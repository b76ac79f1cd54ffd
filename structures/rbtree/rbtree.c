/* The red-black tree of tree.h as a map of numbers. */
#include "rbtree/tree.h"
#include "support/scan.h"

static inline bool keep(map_key *item) { // NOLINT(readability-non-const-parameter)
    (void)item;
    return true;
}

static inline void drop(map_key item) {
    (void)item;
}

/* The entry at `key`, or else the nearest one on the given side of it. */
static inline enum contend_result nearest(struct tree *tree, uint64_t key, int toward,
                                          struct contend_entry *found) {
    spinlock_acquire(&tree->lock);
    const struct node *best = NULL;
    const struct node *node = target(tree->root);
    while (node && node->key != key) {
        int side = key > node->key;
        best = side == toward ? best : node;
        node = child_toward(node, key);
    }
    best = node ? node : best;
    if (best)
        *found = (struct contend_entry){best->key, best->value};
    spinlock_release(&tree->lock);
    return best != NULL;
}

static enum contend_result successor(void *handle, uint64_t key, struct contend_entry *found) {
    return nearest(handle, key, RIGHT, found);
}

static enum contend_result predecessor(void *handle, uint64_t key, struct contend_entry *found) {
    return nearest(handle, key, LEFT, found);
}

static enum contend_result minimum(void *handle, struct contend_entry *found) {
    return nearest(handle, 0, RIGHT, found);
}

static enum contend_result maximum(void *handle, struct contend_entry *found) {
    return nearest(handle, UINT64_MAX, LEFT, found);
}

static inline bool add_to_scan(void *scan, const struct node *node) {
    return scan_add(scan, node->key, node->value);
}

static inline void scan_tree(struct tree *tree, struct scan *scan) {
    walk_from(tree, scan->next, add_to_scan, scan);
}

DEFINE_SCAN_HOOK(scan_tree)

static const struct contend_map operations = {
    .promises =
        {
            [CONTEND_GET] = UNDER_THE_LOCK,
            [CONTEND_INSERT] = UNDER_THE_LOCK,
            [CONTEND_REMOVE] = UNDER_THE_LOCK,
            [CONTEND_SUCCESSOR] = UNDER_THE_LOCK,
            [CONTEND_PREDECESSOR] = UNDER_THE_LOCK,
            [CONTEND_MINIMUM] = UNDER_THE_LOCK,
            [CONTEND_MAXIMUM] = UNDER_THE_LOCK,
            [CONTEND_SCAN] = UNDER_THE_LOCK,
            [CONTEND_PUT] = UNDER_THE_LOCK,
        },
    .create = create,
    .destroy = destroy,
    .inspect = inspect,
    .get = get,
    .insert = insert,
    .remove = remove_key,
    .successor = successor,
    .predecessor = predecessor,
    .minimum = minimum,
    .maximum = maximum,
    .scan = scan_entries,
    .put = put,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = "rbtree-locked",
    .summary = "A red-black tree under one lock, like a synchronized java.util.TreeMap",
    .operations = &operations,
    .counters = (const struct contend_counter[]){{"height", height}, {0}},
};
