/* The descent from an internal node to the leaf where a key belongs. It writes nothing. */
#ifndef CONTEND_KARY_SEARCH_H
#define CONTEND_KARY_SEARCH_H

#include "node.h"
#include "rank.h"
#include "support/cache_line.h"
#include "support/descent.h"

/* A child word as it was read, and where. */
struct edge {
    struct internal *node;
    _Atomic uint64_t *slot;
    uint64_t child;
};

struct position {
    struct edge to_parent; /* all zeros if the descent began at the parent */
    struct edge to_leaf;
    struct leaf leaf;
    size_t index; /* where the key is in the leaf, or would be */
    bool found;
};

static inline struct edge read_edge(struct internal *node, size_t index) {
    _Atomic uint64_t *slot = &node->children[index];
    return (struct edge){node, slot, atomic_load_explicit(slot, memory_order_seq_cst)};
}

/* Which child is next is known only once the keys have arrived. Asking for all at once spares a
 * wide node a second cache miss after the first. */
__attribute__((always_inline)) static inline void prefetch_children(struct internal *node) {
    if (sizeof *node > CACHE_LINE)
        for (size_t i = 0; i < ARITY; i += CACHE_LINE / sizeof node->children[0])
            __builtin_prefetch((const void *)&node->children[i]);
}

/* Compiled once for each way to rank, so that the choice is made once for the whole descent. */
__attribute__((always_inline)) static inline struct position descend(struct edge edge, uint64_t key,
                                                                     rank_function *rank) {
    struct edge above = {0};
    while (tag_of(edge.child) == INTERNAL) {
        struct internal *node = internal_of(edge.child);
        prefetch_children(node);
        above = edge;
        size_t index = rank(node->keys, MAX_KEYS, key);
        if (ARITY == 2)
            edge = (struct edge){
                node, &node->children[index],
                choose_link(index, read_edge(node, 0).child, read_edge(node, 1).child)};
        else
            edge = read_edge(node, index);
    }
    struct leaf leaf = leaf_of(edge.child);
    size_t not_greater = leaf.count > 0 ? rank(leaf.keys, leaf.count, key) : 0;
    bool found = not_greater > 0 && leaf.keys[not_greater - 1] == key;
    return (struct position){above, edge, leaf, not_greater - found, found};
}

VECTOR_TARGET static struct position descend_by_vectors(struct internal *top, size_t index,
                                                        uint64_t key) {
    return descend(read_edge(top, index), key, rank_vector);
}

/* Starts with child `index` of `top`. */
static inline struct position search_below(struct internal *top, size_t index, uint64_t key,
                                           bool use_vectors) {
    if (MAX_KEYS >= VECTOR_MINIMUM_KEYS && use_vectors)
        return descend_by_vectors(top, index, key);
    return descend(read_edge(top, index), key, rank_scalar);
}

#endif
