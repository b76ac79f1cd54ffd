/* The levels of a lock-free skip list, and the freeing of its nodes. lea.h and lockfree.c share it.
 *
 * Each level is a list in the manner of Harris, "A Pragmatic Implementation of Non-Blocking
 * Linked-Lists". A marked link never changes again. A node leaves a level when its own link there
 * is marked, by a compare-and-swap on the unmarked link before it. A key is present while its node
 * is on level 0 with that link unmarked. Only its inserter links a node, from the bottom up.
 *
 * Who frees a node. It starts with one claim for each level of its tower. The thread that unlinks
 * it from a level gives up that level's claim. The inserter, if it finds the node removed, gives up
 * the claims of the levels that it will now never link. Whoever gives up the last retires the node.
 *
 *  1. A node enters a level at most once and leaves it at most once. Every successful swap is on an
 *     unmarked link of a node that has entered that level, and so is still on it. Hence the old
 *     target was on the level too, and so was the target of that node's frozen link.
 *  2. So the claims run out only when the node is on no level and will never be on one again, even
 *     if its inserter is still at work.
 *  3. Another inserter may hold the node as a stale successor, and store it in a link of its own
 *     node on a level that this has not entered. Nobody follows such a link. It takes effect only
 *     by a swap that expects that same successor, which by 1 is then still on the level. The
 *     inserter's epoch keeps the address from being reused meanwhile.
 *  4. A search meets only nodes that were on the level at some moment since it began. That is so
 *     for the target of such a node's link, frozen or not. And it descends only from a node that it
 *     has seen not removed, whose lower links were then all unmarked, and so on their levels.
 *     Thus no operation that starts after a node is retired can reach it, as epoch.h requires.
 *
 * No removed node is left behind. An inserter never links in front of an equal key, so keys rise
 * strictly on each level, no node hides another, and a find for a key unlinks its removed node
 * wherever that is. The remover marks level 0 and then cleans up; the inserter links its last
 * level, then reads that mark, and cleans up if it is set. One of the two comes after both writes.
 */
#ifndef CONTEND_SKIPLIST_MARKED_LEVELS_H
#define CONTEND_SKIPLIST_MARKED_LEVELS_H

#include "skiplist/tower.h"

/* Whether `node`, whose link on `level` was just read as `link`, is to leave that level. Each list
 * defines this. If the answer is no, none of the node's links up to `level` was marked. */
static inline bool is_removed(struct node *node, unsigned level, uintptr_t link);

static inline bool swap_link(struct node *node, unsigned level, struct node *from,
                             struct node *to) {
    uintptr_t expected = (uintptr_t)from;
    return atomic_compare_exchange_strong_explicit(&node->next[level], &expected, (uintptr_t)to,
                                                   memory_order_seq_cst, memory_order_seq_cst);
}

/* True for the one caller that sets the mark. */
static inline bool mark_link(struct node *node, unsigned level) {
    return !is_marked(atomic_fetch_or_explicit(&node->next[level], MARK, memory_order_seq_cst));
}

static inline bool is_present(struct node *node) {
    return !is_marked(link_of(node, 0));
}

static inline void give_up_claims(struct handle *handle, struct node *node, unsigned claims) {
    /* Acquire and release put the other threads' unlinking before our retiring. */
    if (claims == node->height ||
        (claims > 0 &&
         atomic_fetch_sub_explicit(&node->claims, claims, memory_order_acq_rel) == claims))
        node_retire(handle, node);
}

/* Freezes the link of a removed node and takes it off the level, if it still follows `before`. */
static inline bool unlink_level(struct node *before, struct node *node, unsigned level) {
    if (!is_marked(link_of(node, level)))
        mark_link(node, level);
    return swap_link(before, level, node, target_of(link_of(node, level)));
}

/* One attempt of `find`; false if a node that it stood on was removed or changed under it. */
static inline bool try_to_find(struct handle *handle, map_key key, struct path *path) {
    struct node *before = list_of(handle)->head;
    for (unsigned level = path->levels; level-- > 0;) {
        uintptr_t link = link_of(before, level);
        if (is_marked(link))
            return false;
        struct node *after = target_of(link);
        while (after) {
            prefetch_below(before, level);
            link = link_of(after, level);
            if (__builtin_expect(is_removed(after, level, link), false)) {
                if (!unlink_level(before, after, level))
                    return false;
                link = link_of(after, level);
                give_up_claims(handle, after, 1);
            } else if (key_is_below(key_of(after), key)) {
                before = after;
            } else {
                break;
            }
            after = target_of(link);
        }
        path->before[level] = before;
        path->after[level] = after;
    }
    return true;
}

/* Fills `path` for at least `height` levels, unlinking the removed nodes in its way, and returns
 * the node with the key or NULL. At one moment of the call, the two nodes recorded for level 0 were
 * present and adjacent. */
static inline struct node *find(struct handle *handle, map_key key, unsigned height,
                                struct path *path) {
    /* No level leads past anything on the way to the least key. */
    path->levels = key_is_least(key) ? height : levels_for(list_of(handle), height);
    while (!try_to_find(handle, key, path))
        continue;
    return has_key(path->after[0], key) ? path->after[0] : NULL;
}

/* The node with the key, seen present; or NULL. It neither writes nor restarts. */
static inline struct node *look_up(struct skiplist *list, map_key key) {
    struct node *before = list->head;
    for (unsigned level = levels_to_look_up(list); level-- > 0;) {
        struct node *node = target_of(link_of(before, level));
        while (node) {
            prefetch_below(before, level);
            if (key_is_below(key, key_of(node)))
                break;
            uintptr_t link = link_of(node, level);
            if (__builtin_expect(!is_removed(node, level, link), true)) {
                if (keys_are_equal(key_of(node), key))
                    return node;
                before = node;
            }
            node = target_of(link);
        }
    }
    return NULL;
}

/* Each of these two returns a node that was the answer at one moment of the call, or NULL. */
static inline struct node *node_at_or_above(struct handle *handle, map_key key) {
    struct path path;
    find(handle, key, 1, &path);
    return path.after[0];
}

static inline struct node *node_at_or_below(struct handle *handle, map_key key) {
    struct path path;
    struct node *node = find(handle, key, 1, &path);
    if (node)
        return node;
    return path.before[0] == list_of(handle)->head ? NULL : path.before[0];
}

static inline void link_upper_levels(struct handle *handle, struct node *node, struct path *path) {
    unsigned level = 1;
    while (level < node->height) {
        uintptr_t link = link_of(node, level);
        if (is_removed(node, level, link))
            break;
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): the path is this tall */
        struct node *after = path->after[level];
        /* Our own link is brought up to date by a swap, so as not to wipe out a mark. */
        if (!has_key(after, key_of(node)) &&
            (target_of(link) == after || swap_link(node, level, target_of(link), after)) &&
            swap_link(path->before[level], level, after, node))
            level++;
        else
            find(handle, key_of(node), node->height, path);
    }
    give_up_claims(handle, node, node->height - level);
    raise_levels(list_of(handle), level);
    if (!is_present(node))
        find(handle, key_of(node), node->height, path);
}

/* Takes effect at the swap on level 0. The node is at most one level taller than the list. With the
 * answer CONTEND_NO, `present` is the node that has the key. */
SPECIALISED enum contend_result insert_node(struct handle *handle, map_key key, map_value value,
                                            struct node **present) {
    struct path path;
    struct node *node = NULL;
    for (unsigned height = 1;;) {
        if ((*present = find(handle, key, height, &path))) {
            node_free(node);
            return CONTEND_NO;
        }
        if (!node) {
            unsigned limit = levels_for(list_of(handle), 1) + 1;
            height = random_height(&handle->generator);
            height = height < limit ? height : limit;
            node = node_create(key, value, height, 0);
            if (!node)
                return CONTEND_NO_MEMORY;
            if (height > path.levels)
                continue;
        }
        for (unsigned level = 0; level < height; level++)
            atomic_init(&node->next[level], (uintptr_t)path.after[level]);
        if (swap_link(path.before[0], 0, path.after[0], node))
            break;
    }
    if (node->height > 1)
        link_upper_levels(handle, node, &path);
    return CONTEND_YES;
}

/* For the thread that marked level 0. The path that led to the node usually saves a second find. */
static inline void unlink_node(struct handle *handle, struct node *node, struct path *path) {
    unsigned remaining = node->height;
    if (remaining <= path->levels)
        while (remaining > 0 && unlink_level(path->before[remaining - 1], node, remaining - 1))
            remaining--;
    give_up_claims(handle, node, node->height - remaining);
    if (remaining > 0)
        find(handle, key_of(node), node->height, path);
}

static enum contend_result insert(void *handle, map_key key, map_value value) {
    struct node *present;
    epoch_enter(handle);
    enum contend_result result = insert_node(handle, key, value, &present);
    epoch_leave(handle);
    return result;
}

#endif
