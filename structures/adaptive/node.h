/* The inner nodes of dcveb-adaptive, and the way down through them. adaptive.c has the design.
 *
 * Links are read and written with sequential consistency. With less, two threads could each insert
 * a key and then miss the other's. All else that a search reads of a node never changes.
 */
#ifndef CONTEND_ADAPTIVE_NODE_H
#define CONTEND_ADAPTIVE_NODE_H

#include "support/epoch.h"
#include "support/spinlock.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* The tests shrink these, so that a few keys reach every path. */
#ifndef GROUP_SLOTS
#define GROUP_SLOTS 64 /* of a radix node, that share a lock and a summary bit */
#endif
#ifndef MOST_RADIX_SLOTS
#define MOST_RADIX_SLOTS 65536 /* bounds the copying that one change of shape does */
#endif
#ifndef WAYS
#define WAYS 8 /* that one cache line of pivots tells apart */
#endif
#define LOCK_STRIDE (CACHE_LINE / sizeof(struct spinlock)) /* no two locks share a line */
#define MOST_PIVOT_SLOTS ((size_t)WAYS * WAYS)

/* A link is 0, or an address plus one of these. */
enum kind {
    BUCKET = 1,
    BLOCK,
    WATCHED_BLOCK, /* see block_remove */
    RADIX = 4,
    NARROW, /* a pivot node of at most WAYS slots */
    WIDE
};

/* A radix node's slot i has the keys whose bits from `shift` on make `base` + i, and the outermost
 * slots also have all beyond. Its words are its slots, the number of its children, a summary with
 * a bit for each group that has a child, and the groups' locks.
 *
 * A pivot node lists the last key of each slot. */
struct node {
    struct retired retired;
    uint32_t size;
    unsigned char kind;
    union {
        unsigned char shift;
        unsigned char level; /* of a pivot node, from 1, as in a B-tree */
    };
    atomic_bool detached; /* set, under all its locks, before its replacement appears */
    struct spinlock lock; /* of a pivot node */
    uint64_t base;
    uint64_t first, last; /* of the keys that it answers for */
};

struct radix_node {
    struct node node;
    _Atomic uint64_t words[];
};

/* Unused pivots are UINT64_MAX. A narrow node has only the slots that it uses. */
struct row {
    uint64_t lasts[WAYS];
    _Atomic uintptr_t slots[WAYS];
};

struct narrow_node {
    struct node node;
    uint64_t lasts[WAYS];
    _Atomic uintptr_t slots[];
};

/* A search reads three of its lines, and not the one with the lock. */
struct wide_node {
    struct node node;
    alignas(CACHE_LINE) uint64_t lasts_of_rows[WAYS];
    struct row rows[];
};

/* Some neighbouring slots, both ends included. */
struct stretch {
    struct node *node;
    size_t first, last;
};

static inline enum kind kind_of(uintptr_t link) {
    return link % 8;
}

static inline bool is_node(uintptr_t link) {
    return link & RADIX;
}

static inline bool is_block(uintptr_t link) {
    return (link & (RADIX | BLOCK)) == BLOCK;
}

static inline void *address_of(uintptr_t link) {
    return (void *)(link - kind_of(link));
}

static inline uintptr_t link_to(const void *address, enum kind kind) {
    return (uintptr_t)address + kind;
}

static inline uintptr_t link_to_node(const struct node *node) {
    return link_to(node, node->kind);
}

static inline unsigned level_of(uintptr_t link) {
    return kind_of(link) > RADIX ? ((struct node *)address_of(link))->level : 0;
}

static inline uint64_t least_of(uint64_t one, uint64_t other) {
    return one < other ? one : other;
}

static inline uint64_t most_of(uint64_t one, uint64_t other) {
    return one > other ? one : other;
}

/* In how many low bits two keys may differ: at least 1. */
static inline unsigned bits_spanned(uint64_t one, uint64_t other) {
    return 64 - (unsigned)__builtin_clzll((one ^ other) | 1);
}

static inline size_t group_count(size_t size) {
    return (size + GROUP_SLOTS - 1) / GROUP_SLOTS;
}

static inline size_t summary_words(size_t size) {
    return (group_count(size) + 63) / 64;
}

static inline size_t node_bytes(enum kind kind, size_t size) {
    if (kind == RADIX)
        return sizeof(struct radix_node) + (size + 1 + summary_words(size)) * sizeof(uint64_t) +
               (group_count(size) - 1) * LOCK_STRIDE + sizeof(struct spinlock);
    if (kind == NARROW)
        return sizeof(struct narrow_node) + size * sizeof(uintptr_t);
    return sizeof(struct wide_node) + (size + WAYS - 1) / WAYS * sizeof(struct row);
}

static inline _Atomic uint64_t *words_of(struct node *radix) {
    return ((struct radix_node *)radix)->words;
}

static inline _Atomic uintptr_t *radix_slot(struct node *node, size_t index) {
    return (_Atomic uintptr_t *)&words_of(node)[index];
}

static inline _Atomic uintptr_t *slot_at(struct node *node, size_t index) {
    if (node->kind == RADIX)
        return radix_slot(node, index);
    return node->kind == NARROW
               ? &((struct narrow_node *)node)->slots[index]
               : &((struct wide_node *)node)->rows[index / WAYS].slots[index % WAYS];
}

static inline uintptr_t follow(_Atomic uintptr_t *slot) {
    return atomic_load_explicit(slot, memory_order_seq_cst);
}

static inline uintptr_t link_at(struct node *node, size_t index) {
    return follow(slot_at(node, index));
}

static inline uint64_t slot_last(const struct node *node, size_t index) {
    if (index + 1 == node->size)
        return node->last;
    if (node->kind == RADIX)
        return ((node->base + index + 1) << node->shift) - 1;
    return node->kind == NARROW
               ? ((const struct narrow_node *)node)->lasts[index]
               : ((const struct wide_node *)node)->rows[index / WAYS].lasts[index % WAYS];
}

static inline uint64_t slot_low(const struct node *node, size_t index) {
    return index == 0 ? node->first : slot_last(node, index - 1) + 1;
}

/* The comparisons do not wait for each other, and no branch hangs on them. */
ALWAYS_INLINE size_t rank_among(const uint64_t lasts[WAYS], uint64_t key) {
    size_t rank = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < WAYS - 1; i++)
        rank += lasts[i] < key;
    return rank;
}

ALWAYS_INLINE size_t radix_index(const struct node *node, uint64_t key) {
    uint64_t number = key >> node->shift, index = number - node->base;
    if (__builtin_expect(index >= node->size, false))
        return number < node->base ? 0 : node->size - 1;
    return index;
}

static inline size_t index_of(const struct node *node, uint64_t key) {
    if (node->kind == RADIX)
        return radix_index(node, key);
    if (node->kind == NARROW)
        return rank_among(((const struct narrow_node *)node)->lasts, key);
    const struct wide_node *wide = (const struct wide_node *)node;
    size_t row = rank_among(wide->lasts_of_rows, key);
    return row * WAYS + rank_among(wide->rows[row].lasts, key);
}

/* These four are of a radix node. The count is relaxed: it only steers the changes of shape. */
static inline uint64_t children_of(struct node *node) {
    return atomic_load_explicit(&words_of(node)[node->size], memory_order_relaxed);
}

static inline void count_children(struct node *node, uint64_t change) {
    if (change != 0)
        atomic_fetch_add_explicit(&words_of(node)[node->size], change, memory_order_relaxed);
}

static inline _Atomic uint64_t *summary_word(struct node *node, size_t group) {
    return &words_of(node)[node->size + 1 + group / 64];
}

static inline uint64_t summary_bit(size_t group) {
    return UINT64_C(1) << group % 64;
}

static inline bool summary_has(struct node *node, size_t group) {
    return atomic_load_explicit(summary_word(node, group), memory_order_seq_cst) &
           summary_bit(group);
}

static inline bool is_detached(struct node *node) {
    return atomic_load_explicit(&node->detached, memory_order_seq_cst);
}

static inline struct stretch all_slots(struct node *node) {
    return (struct stretch){node, 0, node->size - 1};
}

/* All slots of a pivot node are one group. */
static inline struct stretch group_around(struct node *node, size_t index) {
    size_t first = index - index % GROUP_SLOTS;
    return node->kind == RADIX
               ? (struct stretch){node, first, least_of(first + GROUP_SLOTS, node->size) - 1}
               : all_slots(node);
}

/* The first slot of a stretch that does not hold this link, or else the one after it. */
static inline size_t first_without(struct stretch slots, uintptr_t link) {
    size_t index = slots.first;
    if (slots.node->kind == RADIX) {
        while (index <= slots.last && follow(radix_slot(slots.node, index)) == link)
            index++;
    } else {
        while (index <= slots.last && link_at(slots.node, index) == link)
            index++;
    }
    return index;
}

/* The slots within `bounds`, next to each other, that hold what the one at `index` does. */
static inline struct stretch run_around(struct stretch bounds, size_t index, uintptr_t link) {
    struct stretch run = {
        bounds.node, index,
        first_without((struct stretch){bounds.node, index + 1, bounds.last}, link) - 1};
    while (run.first > bounds.first && link_at(run.node, run.first - 1) == link)
        run.first--;
    return run;
}

/* Takes the next child off the front of a stretch that is locked or at rest; 0 at its end. */
static inline uintptr_t next_child(struct stretch *rest) {
    rest->first = first_without(*rest, 0);
    if (rest->first > rest->last)
        return 0;
    uintptr_t link = link_at(rest->node, rest->first++);
    rest->first = first_without(*rest, link);
    return link;
}

static inline struct spinlock *lock_of(struct node *node, size_t index) {
    if (node->kind != RADIX)
        return &node->lock;
    return (struct spinlock *)&words_of(node)[node->size + 1 + summary_words(node->size)] +
           index / GROUP_SLOTS * LOCK_STRIDE;
}

static inline void lock_slots(struct stretch slots) {
    for (size_t index = slots.first; index <= slots.last;
         index = group_around(slots.node, index).last + 1)
        spinlock_acquire(lock_of(slots.node, index));
}

static inline void unlock_slots(struct stretch slots) {
    for (size_t index = slots.first; index <= slots.last;
         index = group_around(slots.node, index).last + 1)
        spinlock_release(lock_of(slots.node, index));
}

/* The holder is a narrow node of one slot for all keys, and is never replaced. */
ALWAYS_INLINE uintptr_t root_of(struct node *holder) {
    return follow(((struct narrow_node *)holder)->slots);
}

/* A slot on a key's path, and what it held. */
struct place {
    struct node *node;
    size_t index;
    uintptr_t link;
};

/* Where the path ends; or else where it meets the node `until`, which may be NULL. */
static inline struct place locate(struct node *holder, uint64_t key, const struct node *until) {
    struct place place = {holder, 0, root_of(holder)};
    while (is_node(place.link) && address_of(place.link) != until) {
        place.node = address_of(place.link);
        place.index = index_of(place.node, key);
        place.link = link_at(place.node, place.index);
    }
    return place;
}

#endif
