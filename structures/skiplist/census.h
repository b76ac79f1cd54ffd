/* Reading a skip list at rest: its invariants, and the counters of the report's height study. */
#ifndef CONTEND_SKIPLIST_CENSUS_H
#define CONTEND_SKIPLIST_CENSUS_H

#include "skiplist/tower.h"

#include <math.h>

#define SKIPLIST_REPORT "Maneesh, Chaitanya and Varikuti, \"Concurrent Skip Lists\""

static inline const char *inspect_node(struct skiplist *list, struct node *node) {
    if (node->height < 1 || node->height > levels_for(list, 0))
        return "a node's height is outside the levels that searches cover";
    if (spinlock_is_held(&node->lock))
        return "a node is still locked";
    if (atomic_load_explicit(&node->state, memory_order_relaxed) != 0)
        return "a node is still being inserted or removed";
    if (atomic_load_explicit(&node->claims, memory_order_relaxed) != node->height)
        return "a linked node has given up one of its levels";
    for (unsigned level = 0; level < node->height; level++)
        if (is_marked(link_of(node, level)))
            return "a marked node is still linked";
    return NULL;
}

static inline const char *skiplist_inspect(void *map, map_visitor *visit, void *context) {
    struct skiplist *list = map;
    if (spinlock_is_held(&list->head->lock))
        return "the head is still locked";
    struct node *expected[MAX_HEIGHT];
    for (unsigned level = 0; level < MAX_HEIGHT; level++) {
        if (is_marked(link_of(list->head, level)))
            return "the head is marked";
        expected[level] = next_of(list->head, level);
    }
    for (struct node *last = NULL, *node; (node = expected[0]); last = node) {
        const char *fault = inspect_node(list, node);
        if (fault)
            return fault;
        if (last && !key_is_below(key_of(last), key_of(node)))
            return "the keys do not rise";
        for (unsigned level = 0; level < node->height; level++) {
            if (expected[level] != node)
                return "a level does not hold exactly the nodes that reach it";
            expected[level] = next_of(node, level);
        }
        visit(context, key_of(node), value_of(node));
    }
    for (unsigned level = 1; level < MAX_HEIGHT; level++)
        if (expected[level])
            return "an upper level holds a node that level 0 lacks";
    return NULL;
}

/* One level, compared with the level above it. */
struct census {
    uint64_t nodes;
    uint64_t promoted;    /* those that are also on the level above */
    uint64_t longest_gap; /* the longest run of the others, at either end too */
};

static inline struct census take_census(struct skiplist *list, unsigned level) {
    struct census census = {0};
    struct node *above = next_of(list->head, level + 1);
    uint64_t gap = 0;
    for (struct node *node = next_of(list->head, level); node; node = next_of(node, level)) {
        census.nodes++;
        if (node == above) {
            census.promoted++;
            above = next_of(node, level + 1);
            gap = 0;
        } else if (++gap > census.longest_gap) {
            census.longest_gap = gap;
        }
    }
    return census;
}

static inline double promoted_share(struct census census) {
    return census.nodes ? (double)census.promoted / (double)census.nodes : NAN;
}

static inline double level1_ratio(void *map) {
    return promoted_share(take_census(map, 0));
}

static inline double level2_ratio(void *map) {
    return promoted_share(take_census(map, 1));
}

static inline double level0_gap(void *map) {
    return (double)take_census(map, 0).longest_gap;
}

static inline double level1_gap(void *map) {
    return (double)take_census(map, 1).longest_gap;
}

static inline double occupied_levels(void *map) {
    struct skiplist *list = map;
    unsigned levels = 0;
    while (levels < MAX_HEIGHT && link_of(list->head, levels))
        levels++;
    return levels;
}

static const struct contend_counter skiplist_counters[] = {
    {"level1_ratio", level1_ratio}, {"level2_ratio", level2_ratio}, {"level0_gap", level0_gap},
    {"level1_gap", level1_gap},     {"height", occupied_levels},    {NULL, NULL},
};

#endif
