/* A red-black tree under one lock. It stands for a synchronized java.util.TreeMap, and like that
 * class it rebalances from the bottom up, as in Cormen, Leiserson, Rivest and Stein's
 * "Introduction to Algorithms".
 *
 * Layout. A node is a key, a value and two links: 32 bytes in a map of numbers. The low bit of a
 * link is the colour of the node that it points to, so a sibling's colour is known without fetching
 * the sibling.
 *
 * Invariants. Keys rise from left to right. The root is black, no red node has a red child, and all
 * paths from the root to an empty link pass equally many black nodes.
 *
 * Linearization and progress. Every operation takes effect while it holds the lock, and so blocks.
 * Nobody else can hold a removed node, so remove frees it at once.
 *
 * Departures. There are no parent pointers: an update records its way down. The lock spins and
 * then yields, where a Java monitor would spin and then sleep.
 */
#ifndef CONTEND_RBTREE_TREE_H
#define CONTEND_RBTREE_TREE_H

#include "support/cache_line.h"
#include "support/descent.h"
#include "support/key_kind.h"
#include "support/spinlock.h"

#define RED ((uintptr_t)1)
/* A tree of n nodes is at most 2 log2(n + 1) high, and fewer than 2^59 nodes fit in memory. */
#define MOST_LEVELS 120

enum {
    LEFT,
    RIGHT
};

struct node {
    map_key key;
    uintptr_t links[2];
    map_value value;
};

/* The including file defines these. `keep` turns a caller's key or value into one that lasts, or
 * returns false for lack of memory. `drop` frees that. */
static inline bool keep(map_key *item);
static inline void drop(map_key item);

struct tree {
    struct spinlock lock;
    /* On another line, which the waiting threads do not take away from the lock's holder. */
    alignas(CACHE_LINE) uintptr_t root;
};

/* The links from the root down to links[depth]. */
struct path {
    int depth;
    uintptr_t *links[MOST_LEVELS + 1];
};

static struct node *target(uintptr_t link) {
    return (struct node *)(link & ~RED);
}

static bool is_red(uintptr_t link) {
    return link & RED;
}

/* Raises the child on `side` above the node at `link`. The two exchange their colours. */
static void rotate(uintptr_t *link, int side) {
    struct node *node = target(*link);
    uintptr_t raised = node->links[side];
    node->links[side] = target(raised)->links[!side];
    target(raised)->links[!side] = (uintptr_t)node | (raised & RED);
    *link = (raised & ~RED) | (*link & RED);
}

/* Which of its parent's links the path takes at `depth`. */
static int side_at(const struct path *path, int depth) {
    return path->links[depth] != &target(*path->links[depth - 1])->links[LEFT];
}

static struct node *child_toward(const struct node *node, map_key key) {
    return target(choose_link(key_is_below(node->key, key), node->links[LEFT], node->links[RIGHT]));
}

/* The key's node, or NULL. The path ends at the link where that node is or would be. */
static struct node *descend(struct tree *tree, map_key key, struct path *path) {
    uintptr_t *link = &tree->root;
    struct node *node = target(*link);
    for (int depth = 0;; depth++) {
        path->links[depth] = link;
        if (!node || keys_are_equal(node->key, key)) {
            path->depth = depth;
            return node;
        }
        link = &node->links[key_is_below(node->key, key)];
        node = child_toward(node, key);
    }
}

/* The path ends at a red node, whose parent may be red too. */
static void repair_after_insert(struct path *path) {
    for (int depth = path->depth; depth >= 2 && is_red(*path->links[depth - 1]); depth -= 2) {
        uintptr_t *to_grandparent = path->links[depth - 2];
        struct node *grandparent = target(*to_grandparent);
        int side = side_at(path, depth - 1);
        if (!is_red(grandparent->links[!side])) {
            if (side_at(path, depth) != side)
                rotate(path->links[depth - 1], !side);
            rotate(to_grandparent, side);
            break;
        }
        grandparent->links[LEFT] &= ~RED;
        grandparent->links[RIGHT] &= ~RED;
        *to_grandparent |= RED;
    }
    if (is_red(*path->links[0]))
        *path->links[0] &= ~RED;
}

/* The path ends at a subtree that is one black node short. */
static void repair_after_remove(struct path *path) {
    for (int depth = path->depth; depth > 0; depth--) {
        uintptr_t *to_parent = path->links[depth - 1];
        struct node *parent = target(*to_parent);
        int side = side_at(path, depth);
        if (is_red(parent->links[!side])) {
            /* This makes the parent red, so the loop ends before it needs the path again. */
            rotate(to_parent, !side);
            to_parent = &target(*to_parent)->links[side];
        }
        const struct node *sibling = target(parent->links[!side]);
        if (is_red(sibling->links[LEFT]) || is_red(sibling->links[RIGHT])) {
            if (!is_red(sibling->links[!side]))
                rotate(&parent->links[!side], side);
            rotate(to_parent, !side);
            target(*to_parent)->links[!side] &= ~RED;
            return;
        }
        parent->links[!side] |= RED;
        if (is_red(*to_parent)) {
            *to_parent &= ~RED;
            return;
        }
    }
}

/* Takes out the entry of `node`, where the path ends. Returns the node that left the tree. */
static struct node *take_out(struct node *node, struct path *path) {
    struct node *leaving = node;
    if (node->links[LEFT] && node->links[RIGHT]) {
        for (uintptr_t *link = &node->links[RIGHT]; *link; link = &leaving->links[LEFT]) {
            path->links[++path->depth] = link;
            leaving = target(*link);
        }
        node->key = leaving->key;
        node->value = leaving->value;
    }
    uintptr_t *link = path->links[path->depth];
    uintptr_t only_child = leaving->links[LEFT] | leaving->links[RIGHT];
    bool lost_black = !is_red(*link) && !is_red(only_child);
    *link = only_child & ~RED;
    if (lost_black)
        repair_after_remove(path);
    return leaving;
}

static enum contend_result get(void *handle, map_key key, map_answer *value) {
    struct tree *tree = handle;
    spinlock_acquire(&tree->lock);
    const struct node *node = target(tree->root);
    while (node && !keys_are_equal(node->key, key))
        node = child_toward(node, key);
    if (node)
        answer_with(value, node->value);
    spinlock_release(&tree->lock);
    return node != NULL;
}

static enum contend_result add_leaf(struct path *path, map_key key, map_value value) {
    struct node *leaf = malloc(sizeof *leaf);
    bool has_key = leaf && keep(&key);
    if (!has_key || !keep(&value)) {
        if (has_key)
            drop(key);
        free(leaf);
        return CONTEND_NO_MEMORY;
    }
    *leaf = (struct node){.key = key, .value = value};
    *path->links[path->depth] = (uintptr_t)leaf | RED;
    repair_after_insert(path);
    return CONTEND_YES;
}

static enum contend_result overwrite(struct node *node, map_value value, enum contend_result done) {
    if (!keep(&value))
        return CONTEND_NO_MEMORY;
    drop(node->value);
    node->value = value;
    return done;
}

static enum contend_result insert(void *handle, map_key key, map_value value) {
    struct tree *tree = handle;
    struct path path;
    spinlock_acquire(&tree->lock);
    enum contend_result result =
        descend(tree, key, &path) ? CONTEND_NO : add_leaf(&path, key, value);
    spinlock_release(&tree->lock);
    return result;
}

static enum contend_result put(void *handle, map_key key, map_value value) {
    struct tree *tree = handle;
    struct path path;
    spinlock_acquire(&tree->lock);
    struct node *node = descend(tree, key, &path);
    enum contend_result result =
        node ? overwrite(node, value, CONTEND_NO) : add_leaf(&path, key, value);
    spinlock_release(&tree->lock);
    return result;
}

static enum contend_result remove_key(void *handle, map_key key) {
    struct tree *tree = handle;
    struct path path;
    spinlock_acquire(&tree->lock);
    struct node *node = descend(tree, key, &path);
    if (!node) {
        spinlock_release(&tree->lock);
        return CONTEND_NO;
    }
    struct node entry = *node;
    node = take_out(node, &path);
    spinlock_release(&tree->lock);
    drop(entry.key);
    drop(entry.value);
    free(node);
    return CONTEND_YES;
}

/* Gives `take` the nodes from the key `first` on, in order, until it returns false. */
static inline __attribute__((always_inline)) void
walk_from(struct tree *tree, map_key first, bool (*take)(void *context, const struct node *node),
          void *context) {
    const struct node *waiting[MOST_LEVELS]; /* those whose left subtrees are under way */
    int depth = 0;
    spinlock_acquire(&tree->lock);
    for (const struct node *node = target(tree->root); node;) {
        bool is_before = key_is_below(node->key, first);
        __builtin_prefetch(target(node->links[RIGHT]));
        waiting[depth] = node;
        depth += !is_before;
        node = target(node->links[is_before]);
    }
    while (depth > 0 && take(context, waiting[--depth]))
        for (const struct node *node = target(waiting[depth]->links[RIGHT]); node;
             node = target(node->links[LEFT])) {
            __builtin_prefetch(target(node->links[RIGHT]));
            waiting[depth++] = node;
        }
    spinlock_release(&tree->lock);
}

static void *create(const struct contend_map_options *options) {
    (void)options;
    return cache_lines_allocate(sizeof(struct tree));
}

static void destroy(void *map) {
    struct tree *tree = map;
    /* Rotating until the root has no left child frees the nodes in order, without a stack. */
    for (struct node *root; (root = target(tree->root));) {
        if (root->links[LEFT]) {
            rotate(&tree->root, LEFT);
        } else {
            tree->root = root->links[RIGHT];
            drop(root->key);
            drop(root->value);
            free(root);
        }
    }
    free(tree);
}

struct inspection {
    map_visitor *visit;
    void *context;
    const struct node *previous;
    int black_height; /* of the first path, or -1 before its end */
};

static const char *inspect_subtree(struct inspection *inspection, uintptr_t link, int depth,
                                   int blacks) {
    const struct node *node = target(link);
    if (!node) {
        if (inspection->black_height < 0)
            inspection->black_height = blacks;
        return blacks == inspection->black_height ? NULL : "two paths differ in black nodes";
    }
    if (depth == MOST_LEVELS)
        return "the tree is too deep";
    if (is_red(link) && (is_red(node->links[LEFT]) || is_red(node->links[RIGHT])))
        return "a red node has a red child";
    blacks += !is_red(link);
    const char *broken = inspect_subtree(inspection, node->links[LEFT], depth + 1, blacks);
    if (broken)
        return broken;
    if (inspection->previous && !key_is_below(inspection->previous->key, node->key))
        return "keys are out of order";
    inspection->previous = node;
    inspection->visit(inspection->context, node->key, node->value);
    return inspect_subtree(inspection, node->links[RIGHT], depth + 1, blacks);
}

static const char *inspect(void *map, map_visitor *visit, void *context) {
    struct tree *tree = map;
    if (spinlock_is_held(&tree->lock))
        return "the lock is held";
    if (is_red(tree->root))
        return "the root is red";
    return inspect_subtree(&(struct inspection){visit, context, NULL, -1}, tree->root, 0, 0);
}

static int levels_below(uintptr_t link) {
    if (!link)
        return 0;
    int left = levels_below(target(link)->links[LEFT]);
    int right = levels_below(target(link)->links[RIGHT]);
    return 1 + (left > right ? left : right);
}

static double height(void *map) {
    return levels_below(((struct tree *)map)->root);
}

#define UNDER_THE_LOCK                                                                             \
    { CONTEND_LINEARIZABLE, CONTEND_BLOCKING }

#endif
