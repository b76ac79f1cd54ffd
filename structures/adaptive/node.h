/* The inner nodes of dcveb-adaptive, and the way down through them. adaptive.c has the design.
 *
 * Links are read and written with sequential consistency. With less, two threads could each insert
 * a key and then miss the other's.
 */
#ifndef CONTEND_ADAPTIVE_NODE_H
#define CONTEND_ADAPTIVE_NODE_H

#include "support/epoch.h"
#include "support/spinlock.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* The tests shrink these, so that a few keys reach every path. */
#ifndef GROUP_SLOTS
#define GROUP_SLOTS 64 /* that share a lock and a summary bit */
#endif
#ifndef SMALL_NODE_BITS
#define SMALL_NODE_BITS 4 /* a node may have 2^this slots, however few its children */
#endif
#define LARGEST_NODE_BITS 20

/* A link is 0, or an address plus one of these. */
enum kind {
    NODE = 1,
    BUCKET,
    BLOCK
};

/* Slot i leads to the keys from low + i * 2^shift on. The size is a power of two, and `low` a
 * multiple of the node's range. After the slots come the words of `tail_of`, and then the locks:
 * away from this header, which every search reads. */
struct node {
    struct retired retired;
    uint64_t low, last;
    uint32_t size;
    unsigned char shift;
    atomic_bool detached; /* set, under all its locks, before its replacement appears */
    _Atomic uintptr_t slots[];
};

/* Some neighbouring slots, both ends included. */
struct stretch {
    struct node *node;
    size_t first, last;
};

static inline enum kind kind_of(uintptr_t link) {
    return link % 4;
}

static inline void *address_of(uintptr_t link) {
    return (void *)(link - kind_of(link));
}

static inline struct node *node_of(uintptr_t link) {
    return (struct node *)(link - NODE);
}

static inline uintptr_t link_to(const void *address, enum kind kind) {
    return (uintptr_t)address + kind;
}

/* In how many low bits two keys may differ: at least 1. */
static inline unsigned bits_spanned(uint64_t one, uint64_t other) {
    return 64 - (unsigned)__builtin_clzll((one ^ other) | 1);
}

static inline size_t group_count(size_t size) {
    return (size + GROUP_SLOTS - 1) / GROUP_SLOTS;
}

static inline size_t tail_words(size_t size) {
    return 1 + (group_count(size) + 63) / 64;
}

static inline size_t node_bytes(size_t size) {
    return sizeof(struct node) + (size + tail_words(size)) * sizeof(uint64_t) +
           group_count(size) * sizeof(struct spinlock);
}

/* The number of different children, and then the summary: a bit for each group with a child. */
static inline _Atomic uint64_t *tail_of(struct node *node) {
    return (_Atomic uint64_t *)&node->slots[node->size];
}

/* Relaxed: it only steers the changes of size. */
static inline uint64_t children_of(struct node *node) {
    return atomic_load_explicit(tail_of(node), memory_order_relaxed);
}

static inline void count_children(struct node *node, uint64_t change) {
    if (change != 0)
        atomic_fetch_add_explicit(tail_of(node), change, memory_order_relaxed);
}

static inline _Atomic uint64_t *summary_word(struct node *node, size_t group) {
    return tail_of(node) + 1 + group / 64;
}

static inline uint64_t summary_bit(size_t group) {
    return UINT64_C(1) << group % 64;
}

static inline bool summary_has(struct node *node, size_t group) {
    return atomic_load_explicit(summary_word(node, group), memory_order_seq_cst) &
           summary_bit(group);
}

static inline struct spinlock *lock_of(struct node *node, size_t group) {
    return (struct spinlock *)(tail_of(node) + tail_words(node->size)) + group;
}

/* An empty node for the 2^span keys around `key`, or NULL if memory runs out. */
static inline struct node *node_create(uint64_t key, unsigned span, unsigned shift) {
    uint32_t size = UINT32_C(1) << (span - shift);
    struct node *node = calloc(1, node_bytes(size));
    if (!node)
        return NULL;
    node->last = key | UINT64_MAX >> (64 - span);
    node->low = node->last ^ UINT64_MAX >> (64 - span);
    node->size = size;
    node->shift = (unsigned char)shift;
    return node;
}

/* The mask is for the holder, whose one slot has more keys than a shift can say. */
static inline size_t index_of(const struct node *node, uint64_t key) {
    return (key >> node->shift) & (node->size - 1);
}

static inline uint64_t slot_low(const struct node *node, size_t index) {
    return node->low + ((uint64_t)index << node->shift);
}

static inline uint64_t slot_last(const struct node *node, size_t index) {
    return index + 1 == node->size ? node->last : slot_low(node, index + 1) - 1;
}

static inline uintptr_t link_at(struct node *node, size_t index) {
    return atomic_load_explicit(&node->slots[index], memory_order_seq_cst);
}

static inline bool is_detached(struct node *node) {
    return atomic_load_explicit(&node->detached, memory_order_seq_cst);
}

static inline struct stretch all_slots(struct node *node) {
    return (struct stretch){node, 0, node->size - 1};
}

static inline struct stretch group_around(struct node *node, size_t index) {
    size_t first = index - index % GROUP_SLOTS;
    return (struct stretch){node, first,
                            node->size < GROUP_SLOTS ? node->size - 1 : first + GROUP_SLOTS - 1};
}

/* The slots within `bounds`, next to each other, that hold what the one at `index` does. */
static inline struct stretch run_around(struct stretch bounds, size_t index, uintptr_t link) {
    struct stretch run = {bounds.node, index, index};
    while (run.first > bounds.first && link_at(run.node, run.first - 1) == link)
        run.first--;
    while (run.last < bounds.last && link_at(run.node, run.last + 1) == link)
        run.last++;
    return run;
}

/* Takes the next child off the front of a stretch that is locked or at rest; 0 at its end. */
static inline uintptr_t next_child(struct stretch *rest) {
    uintptr_t link = 0;
    while (!link && rest->first <= rest->last)
        link = link_at(rest->node, rest->first++);
    while (rest->first <= rest->last && link_at(rest->node, rest->first) == link)
        rest->first++;
    return link;
}

static inline void lock_slots(struct stretch slots) {
    for (size_t group = slots.first / GROUP_SLOTS; group <= slots.last / GROUP_SLOTS; group++)
        spinlock_acquire(lock_of(slots.node, group));
}

static inline void unlock_slots(struct stretch slots) {
    for (size_t group = slots.first / GROUP_SLOTS; group <= slots.last / GROUP_SLOTS; group++)
        spinlock_release(lock_of(slots.node, group));
}

/* Where a key's path ends: at a leaf, an empty slot, or a node that has no room for the key. */
struct place {
    struct node *parent; /* of `node`; NULL for the holder */
    struct node *node;
    size_t index;
    uintptr_t link;
};

/* Inlined, so that each caller computes only what it uses of the place. */
ALWAYS_INLINE struct place locate(struct node *holder, uint64_t key) {
    struct place place = {NULL, holder, 0, link_at(holder, 0)};
    while (kind_of(place.link) == NODE) {
        struct node *node = node_of(place.link);
        uint64_t index = (key - node->low) >> node->shift;
        if (__builtin_expect(index >= node->size, false))
            break;
        place = (struct place){place.node, node, index, link_at(node, index)};
    }
    return place;
}

#endif
