/* The 64-way tree under both dcvEB designs: its nodes, and how to find and build paths in it.
 *
 * A key is read as base-64 digits. A node at level l chooses its slot by digit l, so bottom nodes
 * are at level 0, and a tree whose root is at level l has height l + 1. The spine is the path of
 * key 0. Both designs grow and trim along it, and never unlink one of its nodes otherwise: hence
 * a root always has a child to hand over to, and shrinking needs no memory.
 *
 * Summaries, child links and the top of the tree are accessed with sequential consistency. Release
 * and acquire would let two threads each insert a key and then miss the other's; or each clear a
 * bit and then miss the other's, so that neither trims the root.
 */
#ifndef CONTEND_DCVEB_TREE_H
#define CONTEND_DCVEB_TREE_H

#include "support/epoch.h"
#include "support/rwlock.h"
#include "support/spinlock.h"

#define DIGIT_BITS 6
#define FANOUT (1U << DIGIT_BITS)
#define MAX_HEIGHT 11

struct node {
    struct retired retired;
    /* Bit i is set if child i holds keys; or, at the bottom of dcveb, if key i is present. */
    _Atomic uint64_t summary;
    union {
        struct { /* dcveb */
            struct rwlock rwlock;
            _Atomic uint64_t claimed;
        };
        struct { /* dcveb-packed */
            struct spinlock spinlock;
            bool detached;
            _Atomic uint64_t odd[2];
        };
    };
    /* On lines of their own, so that taking a lock does not disturb those who pass through. */
    alignas(CACHE_LINE) union {
        _Atomic(void *) children[FANOUT];
        _Atomic uint64_t slots[FANOUT];
    };
};

/* A snapshot of the top of the tree. */
struct top {
    struct node *root;
    unsigned level;
};

/* Each design defines these two. A new node is all zeros, or NULL if memory runs out. */
static struct node *create_node(unsigned level);
static inline struct top read_top(struct epoch_domain *domain);

static inline unsigned digit_at(uint64_t key, unsigned level) {
    return (key >> (level * DIGIT_BITS)) % FANOUT;
}

static inline uint64_t with_digit(uint64_t key, unsigned level, unsigned digit) {
    return key ^ (uint64_t)(digit_at(key, level) ^ digit) << (level * DIGIT_BITS);
}

static inline uint64_t bit(unsigned digit) {
    return UINT64_C(1) << digit;
}

/* The greatest key under a root at this level. The number of keys would overflow at level 10. */
static inline uint64_t last_key(unsigned level) {
    return ((uint64_t)FANOUT << (level * DIGIT_BITS)) - 1;
}

/* The level of the lowest root that has room for the key. */
static inline unsigned level_for(uint64_t key) {
    return (unsigned)(63 - __builtin_clzll(key | 1)) / DIGIT_BITS;
}

static inline uint64_t summary_of(struct node *node) {
    return atomic_load_explicit(&node->summary, memory_order_seq_cst);
}

static inline bool has_bit(struct node *node, unsigned digit) {
    return (summary_of(node) >> digit) & 1;
}

static inline void set_bit(struct node *node, unsigned digit) {
    atomic_fetch_or_explicit(&node->summary, bit(digit), memory_order_seq_cst);
}

static inline void clear_bit(struct node *node, unsigned digit) {
    atomic_fetch_and_explicit(&node->summary, ~bit(digit), memory_order_seq_cst);
}

static inline void *child_of(struct node *node, unsigned digit) {
    return atomic_load_explicit(&node->children[digit], memory_order_seq_cst);
}

static inline void set_child(struct node *node, unsigned digit, void *child) {
    atomic_store_explicit(&node->children[digit], child, memory_order_seq_cst);
}

static inline __attribute__((always_inline)) struct node *descend(struct node *node, unsigned level,
                                                                  uint64_t key) {
    if (key > last_key(level))
        return NULL;
#pragma GCC unroll 4
    for (; level > 0; level--)
        if (!(node = child_of(node, digit_at(key, level))))
            return NULL;
    return node;
}

/* The key's bottom node, or NULL. Upper summaries need no look: a child whose bit is clear is
 * missing or empty. Heights for thousands to a billion keys get straight code, since the fewer
 * instructions a call has, the more calls overlap their cache misses. */
static inline __attribute__((always_inline)) struct node *find_bottom(struct top top,
                                                                      uint64_t key) {
    if (top.level == 3)
        return descend(top.root, 3, key);
    if (top.level == 2)
        return descend(top.root, 2, key);
    if (top.level == 4)
        return descend(top.root, 4, key);
    return descend(top.root, top.level, key);
}

/* Notes the nodes toward a key that is in range, by level, and returns the lowest level reached. */
static inline unsigned make_path(struct top top, uint64_t key, struct node *path[MAX_HEIGHT]) {
    unsigned level = top.level;
    for (struct node *node = top.root;; level--) {
        path[level] = node;
        if (level == 0 || !(node = child_of(node, digit_at(key, level))))
            return level;
    }
}

/* Frees what stack_nodes has put on `base`, if it was never published. */
static inline void unstack_nodes(struct node *highest, struct node *base) {
    while (highest != base) {
        struct node *child = child_of(highest, (unsigned)__builtin_ctzll(summary_of(highest)));
        free(highest);
        highest = child;
    }
}

/* Builds the key's path above `base` up to `level`, out of others' sight, and returns its highest
 * node; or NULL, with nothing left allocated, if memory runs out. */
static inline struct node *stack_nodes(struct top base, unsigned level, uint64_t key) {
    struct node *highest = base.root;
    for (unsigned next = base.level + 1; next <= level; next++) {
        struct node *parent = create_node(next);
        if (!parent) {
            unstack_nodes(highest, base.root);
            return NULL;
        }
        atomic_init(&parent->summary, bit(digit_at(key, next)));
        atomic_init(&parent->children[digit_at(key, next)], highest);
        highest = parent;
    }
    return highest;
}

/* Returns NULL to go on. `first_key` is the least key that the node has room for. */
typedef const char *node_visitor(void *context, struct node *node, unsigned level,
                                 uint64_t first_key);

static inline const char *walk_below(struct node *node, unsigned level, uint64_t first_key,
                                     node_visitor *visit, void *context) {
    for (unsigned digit = 0; level > 0 && digit < FANOUT; digit++) {
        struct node *child = child_of(node, digit);
        if (!child)
            continue;
        const char *fault =
            walk_below(child, level - 1, with_digit(first_key, level, digit), visit, context);
        if (fault)
            return fault;
    }
    return visit(context, node, level, first_key);
}

/* Visits a tree at rest, in rising key order and children first, until a visit names a fault. */
static inline const char *walk(struct top top, node_visitor *visit, void *context) {
    return walk_below(top.root, top.level, 0, visit, context);
}

#endif
