/* What sets the five segmented pools apart. The build names one of them as POOL_VARIANT. */
#ifndef CONTEND_POOL_VARIANT_H
#define CONTEND_POOL_VARIANT_H

#include <stdbool.h>

enum search {
    SEARCH_TREE,
    SEARCH_LINEAR,
    SEARCH_RANDOM
};

/* Name, summary, search, sons of a node in the search tree, and whether segments are queues. */
#define POOL_TREE(pick) pick("pool-tree", "found by a binary tree", SEARCH_TREE, 2, false)
#define POOL_TREE4(pick) pick("pool-tree4", "found by a 4-way tree", SEARCH_TREE, 4, false)
#define POOL_FIFO(pick) pick("pool-fifo", "queues, found by a binary tree", SEARCH_TREE, 2, true)
#define POOL_LINEAR(pick) pick("pool-linear", "searched in a ring", SEARCH_LINEAR, 2, false)
#define POOL_RANDOM(pick) pick("pool-random", "searched at random", SEARCH_RANDOM, 2, false)

#define PICK_NAME(name, summary, search, arity, queues) name
#define PICK_SUMMARY(name, summary, search, arity, queues) summary
#define PICK_SEARCH(name, summary, search, arity, queues) search
#define PICK_ARITY(name, summary, search, arity, queues) arity
#define PICK_QUEUES(name, summary, search, arity, queues) queues

#define POOL_NAME POOL_VARIANT(PICK_NAME)
#define POOL_SUMMARY "pool of per-thread segments, " POOL_VARIANT(PICK_SUMMARY)

static const enum search donor_search = POOL_VARIANT(PICK_SEARCH);
static const bool segments_are_queues = POOL_VARIANT(PICK_QUEUES);
enum {
    ARITY = POOL_VARIANT(PICK_ARITY)
};

#endif
