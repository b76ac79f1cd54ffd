/* A skip list's node, with a key and a value of either kind. Only Lea's list serves bytes.
 *
 * A number lies in the node. A key of bytes follows the tower, and a value of bytes is an
 * allocation that never changes, so that it can be replaced by one swap and read without a lock.
 */
#ifndef CONTEND_SKIPLIST_NODE_H
#define CONTEND_SKIPLIST_NODE_H

#include "support/epoch.h"
#include "support/key_kind.h"
#include "support/spinlock.h"

struct node {
    struct retired retired;
    struct spinlock lock; /* lazy lists only */
    atomic_uchar state;   /* lazy lists only; 0 at rest */
    atomic_uchar claims;  /* lock-free lists only; `height` at rest */
    unsigned char height;
    _Atomic uint64_t value;
    uint64_t key; /* or the size of a key of bytes */
    _Atomic uintptr_t next[];
};

static inline size_t node_bytes(unsigned links) {
    return sizeof(struct node) + links * sizeof(uintptr_t);
}

/* The caller sets the links. NULL without memory. */
static inline struct node *node_allocate(uint64_t key, uint64_t value, unsigned height,
                                         size_t bytes) {
    struct node *node = malloc(bytes);
    if (!node)
        return NULL;
    spinlock_init(&node->lock);
    atomic_init(&node->state, 0);
    atomic_init(&node->claims, height);
    node->height = height;
    atomic_init(&node->value, value);
    node->key = key;
    return node;
}

#ifdef KEYS_ARE_BYTES
#include "skiplist/bytes_node.h"
#else

/* Of its links, `spare_links` lie above the tower. */
static inline struct node *node_create(map_key key, map_value value, unsigned height,
                                       unsigned spare_links) {
    return node_allocate(key, value, height, node_bytes(height + spare_links));
}

static inline void node_free(void *node) {
    free(node);
}

static inline size_t node_weight(struct node *node) {
    return node_bytes(node->height);
}

static inline map_key key_of(const struct node *node) {
    return node->key;
}

static inline map_value value_of(struct node *node) {
    return atomic_load_explicit(&node->value, memory_order_seq_cst);
}

/* False without memory. */
static inline bool node_store_value(struct epoch_thread *thread, struct node *node,
                                    map_value value) {
    (void)thread;
    atomic_store_explicit(&node->value, value, memory_order_seq_cst);
    return true;
}

#endif

#endif
