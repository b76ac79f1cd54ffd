/* Restoring the tree's shape after an update: heights, rotations, and unlinking routing nodes.
 *
 * A linked node is damaged if its height does not follow from its children's, if those differ by
 * more than one, or if it is a routing node with fewer than two children. The tree is strictly
 * balanced at rest because some thread answers for each damaged node:
 *
 *   1. A thread that changes a node's links or presence examines that node, under its lock.
 *   2. A thread that changes a node's height examines the parent, under the parent's lock.
 *      It checks there that this still is the parent, since a rotation may have moved the node on
 *      the strength of its old height.
 *   3. A rotation examines every node that it turns. If it must leave one damaged, the thread goes
 *      down to that node and then examines each ancestor up to the root, since it may have left
 *      several of them damaged too. A node stops being an ancestor only when it is itself turned or
 *      unlinked, and then that other thread answers for it.
 *
 * Locks. A thread that holds a lock waits only for a child of the lowest node that it holds, so
 * waits cannot form a cycle.
 */
#ifndef CONTEND_SNAPTREE_REPAIR_H
#define CONTEND_SNAPTREE_REPAIR_H

#include "node.h"

/* What a node's children make of it. */
struct shape {
    int height;
    int lean; /* the right child's height less the left one's */
    bool superfluous;
};

static inline struct shape shape_of(struct node *node) {
    int left = height_of(child_of(node, LEFT));
    int right = height_of(child_of(node, RIGHT));
    return (struct shape){.height = 1 + (left > right ? left : right),
                          .lean = right - left,
                          .superfluous = !is_present(node) && (left == 0 || right == 0)};
}

static inline bool is_unbalanced(struct shape shape) {
    return shape.lean < -1 || shape.lean > 1;
}

static inline bool is_damaged(struct node *node) {
    if (is_unlinked(node))
        return false;
    struct shape shape = shape_of(node);
    return shape.superfluous || is_unbalanced(shape) || shape.height != height_of(node);
}

static inline int side_of(struct node *parent, struct node *child) {
    return child_of(parent, RIGHT) == child;
}

/* Both are locked. The node keeps its own links, for the threads that are still at it. */
static void unlink_node(struct epoch_thread *thread, struct node *parent, struct node *node) {
    struct node *only_child = child_of(node, child_of(node, LEFT) ? LEFT : RIGHT);
    atomic_store_explicit(&node->version, UNLINKED, memory_order_release);
    adopt(parent, side_of(parent, node), only_child);
    epoch_retire(thread, &node->retired, sizeof *node);
}

/* Raises the node's child on `side` into the node's place. All three are locked.
 *
 * Only the node loses keys from its subtree, so only its version changes. The links change from the
 * bottom up, so a search that does not pass through the node finds every key throughout. */
static void rotate(struct epoch_thread *thread, struct node *parent, struct node *node, int side) {
    struct node *child = child_of(node, side);
    uint64_t version = version_of(node);
    /* Relaxed, since each link that a search could see change is stored with release. */
    atomic_store_explicit(&node->version, version | SHRINKING, memory_order_relaxed);
    adopt(node, side, child_of(child, !side));
    adopt(child, !side, node);
    adopt(parent, side_of(parent, node), child);
    /* Release: a search that reads the new version finds that the parent's link has moved on. */
    atomic_store_explicit(&node->version, version + ONE_SHRINK, memory_order_release);

    struct shape lowered = shape_of(node);
    if (lowered.superfluous)
        unlink_node(thread, child, node);
    else
        set_height(node, lowered.height);
    set_height(child, shape_of(child).height);
}

/* The locked nodes of a rebalancing, each the child of the one before. */
struct chain {
    struct node *parent;
    struct node *node;
    struct node *child;      /* on the node's taller side */
    struct node *grandchild; /* the inner one, for a double rotation; or NULL */
};

/* Returns the lowest node of the chain that is still damaged, or else its parent. */
static struct node *rotate_chain(struct epoch_thread *thread, struct chain chain, int side) {
    /* Damage further down is another thread's, but a rotation built on it might be undone. */
    if (chain.grandchild && is_damaged(chain.grandchild))
        return chain.grandchild;
    if (is_damaged(chain.child))
        return chain.child;
    if (height_of(chain.child) - height_of(child_of(chain.node, !side)) <= 1)
        return chain.node; /* a height changed before the child was locked */

    struct node *top = chain.child;
    if (chain.grandchild) {
        top = chain.grandchild;
        rotate(thread, chain.node, chain.child, !side);
        /* Going on could leave two damaged siblings, and one climb cannot pass both. */
        if (is_damaged(chain.child))
            return chain.child;
    }
    rotate(thread, chain.parent, chain.node, side);
    return is_damaged(chain.node) ? chain.node : is_damaged(top) ? top : chain.parent;
}

/* Takes a locked parent and node, and returns the next node to examine, which alone is locked. */
static struct node *rebalance(struct epoch_thread *thread, struct node *parent, struct node *node,
                              int taller_side) {
    struct node *child = child_of(node, taller_side);
    spinlock_acquire(&child->lock);
    struct node *grandchild = child_of(child, !taller_side);
    if (grandchild && height_of(grandchild) > height_of(child_of(child, taller_side)))
        spinlock_acquire(&grandchild->lock);
    else
        grandchild = NULL;

    struct node *next =
        rotate_chain(thread, (struct chain){parent, node, child, grandchild}, taller_side);
    struct node *locked[] = {grandchild, child, node, parent};
    for (size_t i = 0; i < sizeof locked / sizeof locked[0]; i++)
        if (locked[i] && locked[i] != next)
            spinlock_release(&locked[i]->lock);
    return next;
}

/* Unlocks the node, and locks and returns its parent. Should the node get unlinked, the result is
 * the nearest linked node among its last parent, that one's last parent, and so on. */
static struct node *climb(struct node *node) {
    spinlock_release(&node->lock);
    for (;;) {
        struct node *parent = parent_of(node);
        spinlock_acquire(&parent->lock);
        if (parent_of(node) == parent) {
            if (!is_unlinked(parent))
                return parent;
            node = parent;
        }
        spinlock_release(&parent->lock);
    }
}

/* Locks the parent of a locked node, against the usual order and so without waiting; or NULL. */
static struct node *try_to_lock_parent(struct node *node) {
    struct node *parent = parent_of(node);
    if (!spinlock_try(&parent->lock))
        return NULL;
    if (parent_of(node) == parent)
        return parent;
    spinlock_release(&parent->lock);
    return NULL;
}

/* Unlinks or rotates a locked node. Returns the next node to examine, which alone is locked. */
static struct node *restructure(struct epoch_thread *thread, struct node *node, bool *to_the_root) {
    struct node *parent = try_to_lock_parent(node);
    if (!parent) {
        parent = climb(node);
        if (is_unlinked(node))
            return parent;
        spinlock_acquire(&node->lock);
    }
    struct shape shape = shape_of(node);
    if (shape.superfluous) {
        unlink_node(thread, parent, node);
    } else if (is_unbalanced(shape)) {
        struct node *next = rebalance(thread, parent, node, shape.lean > 0 ? RIGHT : LEFT);
        *to_the_root |= next != parent;
        return next;
    } else {
        set_height(node, shape.height);
    }
    spinlock_release(&node->lock);
    return parent;
}

/* Takes a locked, linked node that the caller has changed, and ends with no lock held. */
static void repair(struct epoch_thread *thread, struct node *node) {
    bool to_the_root = false;
    while (parent_of(node)) {
        struct shape shape = shape_of(node);
        if (shape.superfluous || is_unbalanced(shape)) {
            node = restructure(thread, node, &to_the_root);
        } else if (shape.height != height_of(node) || to_the_root) {
            set_height(node, shape.height);
            node = climb(node);
        } else {
            break;
        }
    }
    spinlock_release(&node->lock);
}

#endif
