/* A scan of the leaves in key order, which writes nothing.
 *
 * For each key that it covers, the scan takes the steps that a search for that key could have taken
 * during the call. So it meets each key at a moment of its own (CONTEND_PER_KEY). The paper has no
 * such operation.
 */
#ifndef CONTEND_KARY_SCAN_H
#define CONTEND_KARY_SCAN_H

#include "search.h"
#include "support/scan.h"

/* The tree can be as deep as it has keys. A scan that climbs past these starts again at the top. */
#define REMEMBERED_TURNS 64

/* A child that is still to be scanned, with its later siblings. */
struct turn {
    struct internal *node;
    size_t index;
    uint64_t last_key; /* under the node */
};

/* A prune widens a leaf's range, so it may hold keys that belong to a later turn. */
static inline bool scan_leaf(struct leaf leaf, uint64_t last_key, struct scan *scan) {
    for (size_t i = 0; i < leaf.count && leaf.keys[i] <= last_key; i++)
        if (leaf.keys[i] >= scan->next && !scan_add(scan, leaf.keys[i], leaf_value(leaf, i)))
            return false;
    return scan_pass(scan, last_key);
}

static inline void scan_below(struct internal *root, struct scan *scan) {
    struct turn turns[REMEMBERED_TURNS]; /* a ring */
    size_t depth = 0, remembered = 0;
    for (bool more = true; more;) {
        struct turn turn = {root, 0, UINT64_MAX};
        if (remembered > 0) {
            turn = turns[--depth % REMEMBERED_TURNS];
            remembered--;
        }
        uint64_t child;
        for (;;) {
            struct internal *node = turn.node;
            child = read_edge(node, turn.index).child;
            if (node != root && turn.index < MAX_KEYS && node->keys[turn.index] <= turn.last_key) {
                __builtin_prefetch(address_of(read_edge(node, turn.index + 1).child));
                turns[depth++ % REMEMBERED_TURNS] =
                    (struct turn){node, turn.index + 1, turn.last_key};
                remembered += remembered < REMEMBERED_TURNS;
                turn.last_key = node->keys[turn.index] - 1;
            }
            if (tag_of(child) != INTERNAL)
                break;
            turn.node = internal_of(child);
            prefetch_children(turn.node);
            turn.index = rank_scalar(turn.node->keys, MAX_KEYS, scan->next);
        }
        more = scan_leaf(leaf_of(child), turn.last_key, scan);
    }
}

#endif
