/* Builds the leaves and nodes that fit some sorted items, out of other threads' sight. Every
 * change of shape but a node's growth comes down to this. */
#ifndef CONTEND_ADAPTIVE_BUILD_H
#define CONTEND_ADAPTIVE_BUILD_H

#include "adaptive/leaves.h"

/* An entry, with `link` 0 and its key as both ends; or a subtree with keys from `low` to `last`. */
struct item {
    uint64_t low, last, value;
    uintptr_t link;
};

/* All that was made is chained through `retired`, to be freed if memory runs out. */
struct builder {
    struct retired *made;
    bool failed;
};

static inline struct item item_of_entry(uint64_t key, uint64_t value) {
    return (struct item){key, key, value, 0};
}

static inline void *note_made(struct builder *builder, void *object) {
    builder->failed |= !object;
    if (object) {
        ((struct retired *)object)->next = builder->made;
        builder->made = object;
    }
    return object;
}

static inline void discard_made(struct builder *builder) {
    for (struct retired *next; builder->made; builder->made = next) {
        next = builder->made->next;
        free(builder->made);
    }
}

static inline uintptr_t build_bucket(struct builder *builder, const struct item *items,
                                     size_t count) {
    unsigned capacity = capacity_for(count);
    struct bucket *bucket = note_made(builder, calloc(1, bucket_bytes(capacity)));
    if (!bucket)
        return 0;
    atomic_init(&bucket->state,
                (uint64_t)capacity << CAPACITY_SHIFT | ((UINT64_C(1) << count) - 1));
    /* The vacant entries, with their keys of 0, come first. */
    uint64_t order = 0;
    for (uint64_t index = 0; index < capacity; index++)
        order |= index << 4 * (index < count ? index + capacity - count : index - count);
    atomic_init(order_hint(bucket, capacity), order);
    for (unsigned i = 0; i < count; i++)
        bucket_fill(bucket, i, items[i].low, items[i].value);
    return link_to(bucket, BUCKET);
}

static inline uintptr_t build_block(struct builder *builder, const struct item *items,
                                    size_t count) {
    struct block *block = note_made(builder, cache_lines_allocate(sizeof *block));
    if (!block)
        return 0;
    for (size_t i = 0; i < count; i++)
        atomic_init(&block->cells[items[i].low % BLOCK_KEYS], ~items[i].value);
    return link_to(block, BLOCK);
}

static inline bool suits_block(const struct item *items, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (items[i].link || is_odd(items[i].value))
            return false;
    return true;
}

/* A bucket also takes the empty slots beside it in its group, so that their keys find a leaf. */
static inline bool adopts(struct node *node, const struct item *child, size_t index) {
    return kind_of(child->link) == BUCKET &&
           index_of(node, child->low) / GROUP_SLOTS == index / GROUP_SLOTS;
}

/* Makes the slots lead to these children. The summary has a group's bit before the group has a
 * child and until it has none, or a get could find a key that a scan then passes by. */
static inline void spread(struct stretch target, const struct item *children, size_t count) {
    struct node *node = target.node;
    for (size_t index = target.first, next = 0; index <= target.last; index++) {
        next += next < count && index_of(node, children[next].last) < index;
        bool is_within = next < count && index_of(node, children[next].low) <= index;
        uintptr_t link = 0;
        if (!is_within && next > 0 && adopts(node, &children[next - 1], index))
            link = children[next - 1].link;
        else if (is_within || (next < count && adopts(node, &children[next], index)))
            link = children[next].link;

        size_t group = index / GROUP_SLOTS;
        if (link && !summary_has(node, group))
            atomic_fetch_or_explicit(summary_word(node, group), summary_bit(group),
                                     memory_order_seq_cst);
        if (link != link_at(node, index))
            atomic_store_explicit(&node->slots[index], link, memory_order_seq_cst);
        struct stretch whole = group_around(node, index);
        if (!link && (index == target.last || index == whole.last) && !next_child(&whole))
            atomic_fetch_and_explicit(summary_word(node, group), ~summary_bit(group),
                                      memory_order_seq_cst);
    }
}

/* Where the items that share a slot with the one at `first` end, and whether all are entries. */
static inline size_t end_of_slot(const struct item *items, size_t first, size_t count,
                                 uint64_t last_key, bool *are_entries) {
    *are_entries = true;
    for (; first < count && items[first].low <= last_key; first++)
        *are_entries &= !items[first].link;
    return first;
}

/* The fewest children that a node with this shift would get. */
static inline size_t least_children(const struct item *items, size_t count, unsigned shift) {
    size_t in_entries = 0;
    for (size_t first = 0, end; first < count; first = end) {
        bool are_entries;
        end = end_of_slot(items, first, count, items[first].low | ((UINT64_C(1) << shift) - 1),
                          &are_entries);
        in_entries += are_entries && end - first < USUAL_ENTRIES ? end - first : USUAL_ENTRIES;
    }
    return in_entries / USUAL_ENTRIES;
}

/* The widest node in which every fourth slot has a child of its own, and each subtree one slot. */
static inline struct node *node_to_fit(const struct item *items, size_t count) {
    unsigned span = bits_spanned(items[0].low, items[count - 1].last), least_shift = BLOCK_BITS;
    if (span <= BLOCK_BITS)
        return node_create(items[0].low, BLOCK_BITS,
                           suits_block(items, count) ? BLOCK_BITS : BUCKET_BITS);
    for (size_t i = 0; i < count; i++)
        if (bits_spanned(items[i].low, items[i].last) > least_shift)
            least_shift = bits_spanned(items[i].low, items[i].last);
    unsigned bits = 1;
    while (span - bits > least_shift && bits < LARGEST_NODE_BITS &&
           (bits < SMALL_NODE_BITS ||
            4 * least_children(items, count, span - bits - 1) >= (size_t)2 << bits))
        bits++;
    return node_create(items[0].low, span, span - bits);
}

static size_t build_children(struct builder *builder, struct node *node, struct item *items,
                             size_t count);

static inline uintptr_t build_node(struct builder *builder, struct item *items, size_t count) {
    struct node *node = note_made(builder, node_to_fit(items, count));
    if (!node)
        return 0;
    count = build_children(builder, node, items, count);
    spread(all_slots(node), items, count);
    count_children(node, count);
    return link_to(node, NODE);
}

/* Where a bucket ends that begins with the whole slots of the items from `first` up to `end`. */
static inline size_t end_of_bucket(struct node *node, const struct item *items, size_t first,
                                   size_t end, size_t count) {
    size_t most = count <= BUCKET_ENTRIES ? count : USUAL_ENTRIES;
    uint64_t last_key = slot_last(node, group_around(node, index_of(node, items[first].low)).last);
    while (end < count && items[end].low <= last_key) {
        bool are_entries;
        size_t further = end_of_slot(items, end, count,
                                     slot_last(node, index_of(node, items[end].low)), &are_entries);
        if (!are_entries || further - first > most)
            break;
        end = further;
    }
    return end;
}

/* Turns the items, in place, into children for the node. Returns their number. */
static size_t build_children(struct builder *builder, struct node *node, struct item *items,
                             size_t count) {
    size_t children = 0;
    for (size_t first = 0, end; first < count && !builder->failed; first = end) {
        bool are_entries;
        end = end_of_slot(items, first, count, slot_last(node, index_of(node, items[first].low)),
                          &are_entries);
        bool fits_bucket = are_entries && end - first <= BUCKET_ENTRIES;
        if (fits_bucket)
            end = end_of_bucket(node, items, first, end, count);
        struct item child = {items[first].low, items[end - 1].last, 0, items[first].link};
        if (fits_bucket)
            child.link = build_bucket(builder, items + first, end - first);
        else if (node->shift == BLOCK_BITS && suits_block(items + first, end - first))
            child.link = build_block(builder, items + first, end - first);
        else if (end - first > 1)
            child.link = build_node(builder, items + first, end - first);
        items[children++] = child;
    }
    return children;
}

#endif
