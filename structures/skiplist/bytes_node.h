/* Part of node.h: its functions for keys and values of bytes. A value is kept as the key of a node
 * of height 0, so that one disposer serves both. */
#ifndef CONTEND_SKIPLIST_BYTES_NODE_H
#define CONTEND_SKIPLIST_BYTES_NODE_H

static inline map_key key_of(const struct node *node) {
    return (map_key){(const char *)node + node_bytes(node->height), node->key};
}

static inline struct node *node_with_bytes(struct contend_bytes bytes, struct node *holder,
                                           unsigned height) {
    struct node *node =
        node_allocate(bytes.size, (uintptr_t)holder, height, node_bytes(height) + bytes.size);
    if (node)
        memcpy((char *)node + node_bytes(height), bytes.data, bytes.size);
    return node;
}

static inline struct node *node_create(map_key key, map_value value, unsigned height,
                                       unsigned spare_links) {
    (void)spare_links;
    struct node *holder = node_with_bytes(value, NULL, 0);
    struct node *node = holder ? node_with_bytes(key, holder, height) : NULL;
    if (!node)
        free(holder);
    return node;
}

static inline struct node *holder_of(struct node *node) {
    return (struct node *)(uintptr_t)atomic_load_explicit(&node->value, memory_order_seq_cst);
}

/* A late replace_value of a retired node has ended by now, so this frees the last value. */
static inline void node_free(void *node) {
    if (node)
        free(holder_of(node));
    free(node);
}

/* It lasts until the caller leaves its epoch. */
static inline map_value value_of(struct node *node) {
    return key_of(holder_of(node));
}

static inline size_t node_weight(struct node *node) {
    return node_bytes(node->height) + node->key + node_bytes(0) + value_of(node).size;
}

static inline bool node_store_value(struct epoch_thread *thread, struct node *node,
                                    map_value value) {
    struct node *holder = node_with_bytes(value, NULL, 0);
    if (!holder)
        return false;
    struct node *old = (struct node *)(uintptr_t)atomic_exchange_explicit(
        &node->value, (uintptr_t)holder, memory_order_seq_cst);
    epoch_retire(thread, &old->retired, node_bytes(0) + old->key);
    return true;
}

#endif
