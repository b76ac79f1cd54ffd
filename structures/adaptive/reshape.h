/* When dcveb-adaptive changes its shape, and under which locks.
 *
 * A node may grow while an eighth of its new slots would have a child of their own, and is rebuilt
 * when that falls below a sixteenth. So between two such steps it has gained or lost a fixed share
 * of its children, and their cost is constant for each update, on average.
 */
#ifndef CONTEND_ADAPTIVE_RESHAPE_H
#define CONTEND_ADAPTIVE_RESHAPE_H

#include "adaptive/rebuild.h"

#define SLOTS_PER_CHILD_TO_GROW (1U << (SMALL_NODE_BITS - 1))
#define SLOTS_PER_CHILD_TO_SHRINK (1U << SMALL_NODE_BITS)
#define MERGED_ENTRIES (BUCKET_ENTRIES * 13 / 16)
/* A node doubles for a bucket that so many doublings would split. */
#define MOST_DOUBLINGS 3

/* Locks the slots, and holds no lock if the one at `index` has changed or left the tree. */
static inline bool lock_if_unchanged(struct stretch slots, size_t index, uintptr_t link) {
    lock_slots(slots);
    if (!is_detached(slots.node) && link_at(slots.node, index) == link)
        return true;
    unlock_slots(slots);
    return false;
}

/* Locks all slots that lead to the place's child; or the empty ones beside it, in its group. They
 * are found under one lock, and never change while the child stays. */
static inline bool lock_run(struct place place, struct stretch *run) {
    struct stretch group = group_around(place.node, place.index);
    if (!lock_if_unchanged(group, place.index, place.link))
        return false;
    *run = run_around(place.link ? all_slots(place.node) : group, place.index, place.link);
    if (run->first >= group.first && run->last <= group.last)
        return true;
    unlock_slots(group);
    return lock_if_unchanged(*run, place.index, place.link);
}

/* Locks the parent's slots that lead to a node, and then all of the node's own. */
static inline bool lock_node(struct node *parent, struct node *node, struct stretch *above) {
    *above = (struct stretch){parent, index_of(parent, node->low), index_of(parent, node->last)};
    if (!lock_if_unchanged(*above, above->first, link_to(node, NODE)))
        return false;
    lock_slots(all_slots(node));
    return true;
}

static inline void unlock_node(struct node *node, struct stretch above) {
    unlock_slots(all_slots(node));
    unlock_slots(above);
}

/* A leaf keeps its keys' range, in however many slots. A node keeps only those that it covers. */
static inline void copy_links(struct node *from, struct node *to) {
    for (size_t index = 0; index < from->size; index++) {
        uintptr_t link = link_at(from, index);
        uint64_t low = slot_low(from, index), last = slot_last(from, index);
        if (kind_of(link) == NODE) {
            low = low > node_of(link)->low ? low : node_of(link)->low;
            last = last < node_of(link)->last ? last : node_of(link)->last;
        }
        for (size_t copy = index_of(to, low); link && copy <= index_of(to, last); copy++) {
            _Atomic uint64_t *word = summary_word(to, copy / GROUP_SLOTS);
            atomic_init(word, atomic_load_explicit(word, memory_order_relaxed) |
                                  summary_bit(copy / GROUP_SLOTS));
            atomic_init(&to->slots[copy], link);
        }
    }
    count_children(to, children_of(from));
}

static inline bool may_grow(struct node *node, unsigned bits) {
    return bits <= SMALL_NODE_BITS ||
           (bits <= LARGEST_NODE_BITS && children_of(node) * SLOTS_PER_CHILD_TO_GROW >> bits > 0);
}

/* Replaces a node by one with more slots and the same children. False if it may not, or cannot for
 * lack of memory; true also if the tree has changed. */
static bool grow(struct epoch_thread *thread, struct node *parent, struct node *node, unsigned span,
                 unsigned shift) {
    if (shift < BLOCK_BITS || !may_grow(node, span - shift))
        return false;
    struct stretch above;
    if (!lock_node(parent, node, &above))
        return true;
    struct node *larger = node_create(node->low, span, shift);
    if (larger) {
        copy_links(node, larger);
        atomic_store_explicit(&node->detached, true, memory_order_seq_cst);
        retire(thread, link_to(node, NODE));
        spread(above, &(struct item){node->low, node->last, 0, link_to(larger, NODE)}, 1);
    }
    unlock_node(node, above);
    return larger;
}

/* Whether a full bucket and the key share one slot, which narrower slots would soon divide. This
 * is only a guess, so the bucket may change meanwhile. */
static inline bool wants_narrower_slots(struct place place, uint64_t key) {
    struct bucket *bucket = bucket_of(place.link);
    uint64_t state = state_of(bucket), differences = 0;
    if (!place.parent || count_in(state) < BUCKET_ENTRIES)
        return false;
    for (unsigned index = 0; index < BUCKET_ENTRIES; index++)
        differences |= key_at(bucket, index) ^ key;
    unsigned span = bits_spanned(differences, 0);
    return span <= place.node->shift && span + MOST_DOUBLINGS > place.node->shift;
}

/* Inserts a key whose path ends anywhere but in a leaf with room for it. */
static enum attempt insert_by_reshaping(struct epoch_thread *thread, struct place place,
                                        uint64_t key, uint64_t value) {
    struct node *node = place.node;
    if (kind_of(place.link) == NODE) {
        struct node *beside = node_of(place.link);
        if (grow(thread, node, beside, bits_spanned(beside->low, key), beside->shift))
            return RETRY;
    } else if (kind_of(place.link) == BUCKET && wants_narrower_slots(place, key) &&
               grow(thread, place.parent, node, bits_spanned(node->low, node->last),
                    node->shift - 1U)) {
        return RETRY;
    }
    struct stretch run;
    if (!lock_run(place, &run))
        return RETRY;
    struct item entry = item_of_entry(key, value);
    enum attempt attempt = rebuild(thread, run, run, &entry);
    unlock_slots(run);
    return attempt;
}

/* Widens a locked run over the empty slots and small buckets on one side, within its groups. */
static inline void take_in_neighbours(struct stretch *run, bool rising, unsigned *count) {
    struct node *node = run->node;
    struct stretch locked = {node, group_around(node, run->first).first,
                             group_around(node, run->last).last};
    while (rising ? run->last < locked.last : run->first > locked.first) {
        size_t index = rising ? run->last + 1 : run->first - 1;
        uintptr_t link = link_at(node, index);
        if (link && kind_of(link) != BUCKET)
            return;
        struct stretch next = run_around(link ? all_slots(node) : locked, index, link);
        unsigned joined = *count + (link ? count_in(state_of(bucket_of(link))) : 0);
        if (next.first < locked.first || next.last > locked.last || joined > MERGED_ENTRIES)
            return;
        *count = joined;
        *(rising ? &run->last : &run->first) = rising ? next.last : next.first;
    }
}

static inline bool leaf_is_thin(uintptr_t link) {
    if (kind_of(link) == BLOCK)
        return block_is_thin(block_of(link));
    return kind_of(link) == BUCKET && is_thin(state_of(bucket_of(link)));
}

/* A block needs a node above it, even as the only child. */
static inline bool node_is_thin(struct node *node) {
    uint64_t children = children_of(node);
    if (children * SLOTS_PER_CHILD_TO_SHRINK < node->size)
        return true;
    struct stretch slots = all_slots(node);
    return children == 1 && kind_of(next_child(&slots)) != BLOCK;
}

static inline enum attempt shrink_leaf(struct epoch_thread *thread, struct place place) {
    struct stretch run;
    if (!lock_run(place, &run))
        return RETRY;
    if (kind_of(place.link) == BUCKET) {
        unsigned count = count_in(state_of(bucket_of(place.link)));
        take_in_neighbours(&run, false, &count);
        take_in_neighbours(&run, true, &count);
    }
    enum attempt attempt = rebuild(thread, run, run, NULL);
    unlock_slots(run);
    return attempt;
}

static inline enum attempt shrink_node(struct epoch_thread *thread, struct place place) {
    struct stretch above;
    if (!lock_node(place.parent, place.node, &above))
        return RETRY;
    enum attempt attempt =
        node_is_thin(place.node) ? rebuild(thread, above, all_slots(place.node), NULL) : RETRY;
    unlock_node(place.node, above);
    return attempt;
}

/* Gives back what the key's path no longer needs. Without memory for that, it stays as it is. */
static void tidy(struct epoch_thread *thread, struct node *holder, uint64_t key) {
    struct backoff backoff = {0};
    for (enum attempt attempt = DONE; attempt != OUT_OF_MEMORY;) {
        struct place place = locate(holder, key);
        if (leaf_is_thin(place.link))
            attempt = shrink_leaf(thread, place);
        else if (place.parent && node_is_thin(place.node))
            attempt = shrink_node(thread, place);
        else
            return;
        if (attempt == RETRY)
            backoff_wait(&backoff);
    }
}

#endif
