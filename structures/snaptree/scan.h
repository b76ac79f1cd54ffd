/* A scan in key order, without locks. It validates each step as a search does, and keeps the nodes
 * at which it went left, with their versions, to go on from there. For each key that it covers, it
 * has then taken the steps of a search for that key (CONTEND_PER_KEY). */
#ifndef CONTEND_SNAPTREE_SCAN_H
#define CONTEND_SNAPTREE_SCAN_H

#include "node.h"
#include "support/scan.h"

/* A deeper tree costs the scan a new start at the root. */
#define REMEMBERED_TURNS 64

struct turn {
    struct node *node;
    uint64_t version;
};

/* Steps to the child on `side`, which may be NULL. False if either node is not to be trusted. */
static inline bool step_down(struct turn *turn, int side) {
    struct turn child = {child_of(turn->node, side), 0};
    if (child.node) {
        child.version = version_of(child.node);
        if (child.version & (SHRINKING | UNLINKED) || child_of(turn->node, side) != child.node)
            return false;
    }
    if (version_of(turn->node) != turn->version)
        return false;
    *turn = child;
    return true;
}

/* False if the tree has changed under it; it must then go on from the root. */
static inline bool try_to_scan(struct node *holder, struct scan *scan) {
    struct turn turns[REMEMBERED_TURNS]; /* a ring */
    size_t depth = 0, forgotten = 0;
    for (struct turn at = {holder, 0};;) {
        for (int side = RIGHT;;) {
            if (!step_down(&at, side))
                return false;
            if (!at.node)
                break;
            /* A subtree's range has grown past the node that is to follow it. */
            if (depth > forgotten &&
                at.node->key >= turns[(depth - 1) % REMEMBERED_TURNS].node->key)
                return false;
            side = at.node->key < scan->next;
            if (side == RIGHT)
                continue;
            __builtin_prefetch(child_of(at.node, RIGHT));
            forgotten += depth - forgotten == REMEMBERED_TURNS;
            turns[depth++ % REMEMBERED_TURNS] = at;
        }
        if (depth == forgotten)
            return depth == 0;
        at = turns[--depth % REMEMBERED_TURNS];
        uint64_t value;
        if (!(read_value(at.node, &value) ? scan_add(scan, at.node->key, value)
                                          : scan_pass(scan, at.node->key)))
            return true;
    }
}

#endif
