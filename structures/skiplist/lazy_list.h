/* The lazy skip list of Maneesh, Chaitanya and Varikuti, "Concurrent Skip Lists", section 2, which
 * follows Herlihy, Lev, Luchangco and Shavit. lazy.c and dictionary.c build their updates from the
 * steps here. tower.h has the layout. The includer sets the report's two improvements:
 *
 *   DYNAMIC_HEIGHT   searches start at the levels in use, not at MAX_HEIGHT
 *   STOP_EARLY       insert, get and contains stop on the level where they meet the key
 *
 * Invariants. A link changes only under the lock of its node, which must not be marked. A node is
 * linked from the bottom up and unlinked from the top down, so each level is part of the one below.
 * Only the holder of its lock marks a node, and that thread then unlinks and retires it. A search
 * can thus meet only nodes that were linked at some moment since it began, as epoch.h requires.
 *
 * No deadlock: every thread takes locks in falling key order, the head last, and holds none while
 * it waits for a node's state to change, except the lock of the marked node that it is unlinking,
 * and then it waits for a smaller key.
 *
 * Linearization points. insert: the store of LIVE. remove: the store of MARKED. A search that finds
 * the key: reading the state. One that does not: a moment of the call when the nodes on either side
 * were adjacent, or when the node was linked but not present. The ordered queries pass over nodes
 * that are not present without waiting, and so promise CONTEND_PER_KEY. Updates block; searches
 * take no lock and never wait.
 *
 * Departures from the report:
 *  - A new node's own links are set before any link to it; the listing has it the other way round.
 *  - A predecessor on several levels is locked once, so locks need not be reentrant.
 *  - A node's height never changes; the listing lowers it under concurrent readers.
 *  - The flags `mark` and `fulllink` are one state.
 */
#ifndef CONTEND_SKIPLIST_LAZY_LIST_H
#define CONTEND_SKIPLIST_LAZY_LIST_H

#include "skiplist/extremes.h"

#define INITIAL_LEVELS (DYNAMIC_HEIGHT ? 1 : MAX_HEIGHT)

enum state {
    LIVE,     /* present, and linked on all its levels */
    RESERVED, /* absent, but it keeps the key's place for the thread that is inserting it */
    MARKED,   /* absent for good, and being unlinked */
    ARRIVING, /* dictionary only: present exactly if the node in its spare link is MARKED */
    CLEARED   /* dictionary only: absent, and waiting to be marked */
};

static inline enum state state_of(struct node *node) {
    return atomic_load_explicit(&node->state, memory_order_seq_cst);
}

static inline void set_state(struct node *node, enum state state) {
    atomic_store_explicit(&node->state, state, memory_order_seq_cst);
}

static inline bool is_present(struct node *node) {
    enum state state = state_of(node);
    if (__builtin_expect(state == ARRIVING, false))
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): no path holds a null predecessor */
        return state_of(next_of(node, node->height)) == MARKED;
    return state == LIVE;
}

/* The node with the key, seen present; or NULL. */
static inline struct node *look_up(struct skiplist *list, uint64_t key) {
    struct node *node = find_path(list, key, 1, STOP_EARLY, NULL);
    return node && is_present(node) ? node : NULL;
}

/* The same, and the whole path to it. */
static inline struct node *find(struct skiplist *list, uint64_t key, unsigned height,
                                struct path *path) {
    struct node *node = find_path(list, key, height, false, path);
    return node && is_present(node) ? node : NULL;
}

static inline bool is_new_predecessor(const struct path *path, unsigned level) {
    return level == 0 || path->before[level] != path->before[level - 1];
}

static inline void unlock_predecessors(const struct path *path, unsigned height) {
    for (unsigned level = 0; level < height; level++)
        if (is_new_predecessor(path, level))
            spinlock_release(&path->before[level]->lock);
}

/* Locks the predecessors and validates them: each must lead to `victim`, or if that is NULL, to the
 * unmarked successor on the path. Holds no lock if it fails. */
static inline bool lock_predecessors(const struct path *path, unsigned height,
                                     struct node *victim) {
    for (unsigned level = 0; level < height; level++) {
        struct node *before = path->before[level];
        struct node *after = victim ? victim : path->after[level];
        if (is_new_predecessor(path, level))
            spinlock_acquire(&before->lock);
        if (state_of(before) == MARKED || next_of(before, level) != after ||
            (!victim && after && state_of(after) == MARKED)) {
            unlock_predecessors(path, level + 1);
            return false;
        }
    }
    return true;
}

static inline void store_link(struct node *node, unsigned level, struct node *next) {
    atomic_store_explicit(&node->next[level], (uintptr_t)next, memory_order_seq_cst);
}

static inline bool try_to_link(struct node *node, const struct path *path) {
    unsigned height = node->height;
    if (height > path->levels || !lock_predecessors(path, height, NULL))
        return false;
    for (unsigned level = 0; level < height; level++)
        atomic_init(&node->next[level], (uintptr_t)path->after[level]);
    for (unsigned level = 0; level < height; level++)
        store_link(path->before[level], level, node);
    unlock_predecessors(path, height);
    return true;
}

/* Links a RESERVED node unless the key is present. The caller then makes it LIVE or removes it. */
static inline enum contend_result reserve(struct handle *handle, uint64_t key, uint64_t value,
                                          unsigned spare_links, struct node **reserved) {
    struct skiplist *list = list_of(handle);
    struct node *node = NULL;
    for (struct backoff backoff = {0};; backoff_wait(&backoff)) {
        struct path path;
        struct node *rival = find_path(list, key, node ? node->height : 1, STOP_EARLY, &path);
        if (rival && is_present(rival)) {
            free(node);
            return CONTEND_NO;
        }
        if (rival)
            continue; /* until it is inserted or unlinked */
        if (!node) {
            node = node_create(key, value, random_height(&handle->generator), spare_links);
            if (!node)
                return CONTEND_NO_MEMORY;
            atomic_init(&node->state, RESERVED);
        }
        if (try_to_link(node, &path))
            break;
    }
    if (DYNAMIC_HEIGHT)
        raise_levels(list, node->height);
    *reserved = node;
    return CONTEND_YES;
}

/* Unlinks, unlocks and retires a node that the caller has locked and marked. `path` is a first
 * guess at its predecessors, and may have no levels. */
static inline void unlink_node(struct handle *handle, struct node *node, struct path *path) {
    struct skiplist *list = list_of(handle);
    unsigned height = node->height;
    if (path->levels < height)
        find(list, node->key, height, path);
    for (struct backoff backoff = {0}; !lock_predecessors(path, height, node);) {
        backoff_wait(&backoff);
        find(list, node->key, height, path);
    }
    for (unsigned level = height; level-- > 0;)
        store_link(path->before[level], level, next_of(node, level));
    spinlock_release(&node->lock);
    unlock_predecessors(path, height);
    node_retire(handle, node);
    if (DYNAMIC_HEIGHT)
        lower_levels(list);
}

/* The hooks that only read. A value is read after the state: it changes only while its node is
 * present, so it is either current or the last before a removal during the call. */

static enum contend_result get(void *handle, uint64_t key, uint64_t *value) {
    epoch_enter(handle);
    struct node *node = look_up(list_of(handle), key);
    if (node)
        *value = value_of(node);
    epoch_leave_reader(handle);
    return answer(node);
}

static enum contend_result contains(void *handle, uint64_t key) {
    uint64_t value;
    return get(handle, key, &value);
}

static enum contend_result successor(void *handle, uint64_t key, struct contend_entry *found) {
    struct path path;
    epoch_enter(handle);
    find(list_of(handle), key, 1, &path);
    struct node *node = path.after[0];
    while (node && !is_present(node))
        node = next_of(node, 0);
    enum contend_result result = report_entry(node, found);
    epoch_leave_reader(handle);
    return result;
}

static enum contend_result predecessor(void *handle, uint64_t key, struct contend_entry *found) {
    struct skiplist *list = list_of(handle);
    struct path path;
    epoch_enter(handle);
    struct node *node = find(list, key, 1, &path);
    /* There is no way back from a node that is not present, except to search for it. */
    while (!node && path.before[0] != list->head) {
        struct node *before = path.before[0];
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): no path holds a null predecessor */
        node = is_present(before) ? before : find(list, before->key, 1, &path);
    }
    enum contend_result result = report_entry(node, found);
    epoch_leave_reader(handle);
    return result;
}

static inline void scan_list(void *handle, struct scan *scan) {
    struct path path;
    epoch_enter(handle);
    find(list_of(handle), scan->next, 1, &path);
    struct node *node = path.after[0];
    while (node && (!is_present(node) || scan_add(scan, node->key, value_of(node))))
        node = next_of(node, 0);
    epoch_leave_reader(handle);
}

DEFINE_SCAN_HOOK(scan_list)

#endif
