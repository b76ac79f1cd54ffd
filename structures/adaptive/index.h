/* Builds inner nodes over children that exist already, out of other threads' sight. No leaf is
 * touched, so the cost is that of the slots alone. */
#ifndef CONTEND_ADAPTIVE_INDEX_H
#define CONTEND_ADAPTIVE_INDEX_H

#include "adaptive/leaves.h"

/* A child or a gap, from the key after the last of the piece before it. */
struct piece {
    uint64_t last;
    uintptr_t link;
};

/* Stands for a block in a list, since a block has no room for the link. Its second word tells it
 * from a node and from a bucket. */
struct block_tag {
    struct retired retired;
    uint64_t zero;
    struct block *block;
};

static inline bool is_block_tag(const struct retired *object) {
    uint64_t second_word;
    memcpy(&second_word, object + 1, sizeof second_word);
    return second_word == 0;
}

static void dispose(void *object) {
    if (is_block_tag(object))
        free(((struct block_tag *)object)->block);
    free(object);
}

/* All that was made is chained through `retired`, to be freed if memory runs out. */
struct builder {
    struct retired *made;
    bool failed;
};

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
        dispose(builder->made);
    }
}

/* Gaps that meet become one. Returns the new count. */
static inline size_t add_piece(struct piece *pieces, size_t count, struct piece piece) {
    count -= count > 0 && pieces[count - 1].link == piece.link;
    pieces[count] = piece;
    return count + 1;
}

/* Of the slots from `first` up to `end`, which are locked. */
static inline size_t add_pieces_of(struct piece *pieces, size_t count, struct node *node,
                                   size_t first, size_t end) {
    for (size_t index = first; index < end; index++)
        count =
            add_piece(pieces, count, (struct piece){slot_last(node, index), link_at(node, index)});
    return count;
}

static inline void fill_narrow(struct narrow_node *node, const struct piece *pieces, size_t count) {
    for (size_t i = 0; i < WAYS; i++)
        node->lasts[i] = i + 1 < count ? pieces[i].last : UINT64_MAX;
    for (size_t i = 0; i < count; i++)
        atomic_init(&node->slots[i], pieces[i].link);
}

static inline void fill_wide(struct wide_node *node, const struct piece *pieces, size_t count) {
    for (size_t row = 0; row < WAYS; row++) {
        size_t end = (row + 1) * WAYS;
        node->lasts_of_rows[row] = end < count ? pieces[end - 1].last : UINT64_MAX;
        for (size_t i = end - WAYS; end - WAYS < count && i < end; i++) {
            node->rows[row].lasts[i % WAYS] = i + 1 < count ? pieces[i].last : UINT64_MAX;
            atomic_init(&node->rows[row].slots[i % WAYS], i < count ? pieces[i].link : 0);
        }
    }
}

/* It gets a lower level if its children leave room for that. */
static inline struct piece build_pivot_node(struct builder *builder, unsigned level, uint64_t first,
                                            const struct piece *pieces, size_t count) {
    if (count == 1)
        return pieces[0];
    enum kind kind = count <= WAYS ? NARROW : WIDE;
    size_t bytes = node_bytes(kind, count), lines = (bytes + CACHE_LINE - 1) / CACHE_LINE;
    struct node *node =
        kind == WIDE ? aligned_alloc(CACHE_LINE, lines * CACHE_LINE) : malloc(bytes);
    uint64_t last = pieces[count - 1].last;
    if (node) {
        *node = (struct node){.size = (uint32_t)count, .kind = kind, .first = first, .last = last};
        for (size_t i = 0; i < count && node->level < level; i++)
            node->level =
                (unsigned char)least_of(level, most_of(node->level, level_of(pieces[i].link) + 1));
        if (kind == WIDE)
            fill_wide((struct wide_node *)node, pieces, count);
        else
            fill_narrow((struct narrow_node *)node, pieces, count);
    }
    return (struct piece){last, note_made(builder, node) ? link_to(node, kind) : 0};
}

/* Turns any number of pieces, in place, into one: a tree of pivot nodes that are as full as can be.
 */
static struct piece build_pivots(struct builder *builder, unsigned level, uint64_t first,
                                 struct piece *pieces, size_t count) {
    for (; count > 1; level++) {
        size_t nodes = (count + MOST_PIVOT_SLOTS - 1) / MOST_PIVOT_SLOTS;
        for (size_t i = 0; i < nodes; i++) {
            size_t from = i * count / nodes, end = (i + 1) * count / nodes;
            pieces[i] = build_pivot_node(builder, level, i ? pieces[i - 1].last + 1 : first,
                                         pieces + from, end - from);
        }
        count = nodes;
    }
    return pieces[0];
}

/* The keys of a radix node, and those between which it has slots of their own. */
struct outline {
    uint64_t first, last;
    uint64_t low, high;
    unsigned shift;
};

static inline uint64_t slots_in(struct outline outline) {
    return (least_of(outline.high, outline.last) >> outline.shift) -
           (most_of(outline.low, outline.first) >> outline.shift) + 1;
}

static inline struct outline outline_of(const struct node *node) {
    uint64_t within = (UINT64_C(1) << node->shift) - 1;
    return (struct outline){node->first, node->last, node->base << node->shift,
                            (node->base + node->size - 1) << node->shift | within, node->shift};
}

/* By so many slots, as far as keys go. */
static inline uint64_t keys_below(uint64_t key, uint64_t slots, unsigned shift) {
    return key >> shift < slots ? 0 : key - (slots << shift);
}

static inline uint64_t keys_above(uint64_t key, uint64_t slots, unsigned shift) {
    return ~keys_below(~key, slots, shift);
}

/* Its slots are empty. NULL without memory. */
static inline struct node *radix_create(struct builder *builder, struct outline outline) {
    size_t size = slots_in(outline);
    struct node *node = calloc(1, node_bytes(RADIX, size));
    if (node)
        *node = (struct node){.size = (uint32_t)size,
                              .kind = RADIX,
                              .shift = (unsigned char)outline.shift,
                              .base = most_of(outline.low, outline.first) >> outline.shift,
                              .first = outline.first,
                              .last = outline.last};
    return note_made(builder, node);
}

/* The same children, or some of them, under other slots. No new slot may lie across two children.
 */
static struct piece copy_radix(struct builder *builder, struct node *from, struct outline outline) {
    struct node *to = radix_create(builder, outline);
    if (!to)
        return (struct piece){outline.last, 0};
    const struct node old = {.size = from->size, .shift = from->shift, .base = from->base};
    uint64_t children = 0, key = outline.first, base = to->base;
    uintptr_t previous = 0;
    for (size_t group = 0; group < group_count(to->size); group++) {
        struct stretch slots = group_around(to, group * GROUP_SLOTS);
        uintptr_t any = 0;
        for (size_t index = slots.first; index <= slots.last;
             key = (base + ++index) << outline.shift) {
            uintptr_t link =
                atomic_load_explicit(&words_of(from)[radix_index(&old, key)], memory_order_relaxed);
            atomic_init(&words_of(to)[index], link);
            children += (link != 0) & (link != previous);
            any |= previous = link;
        }
        _Atomic uint64_t *word = summary_word(to, group);
        atomic_init(word, atomic_load_explicit(word, memory_order_relaxed) |
                              (any ? summary_bit(group) : 0));
    }
    count_children(to, children);
    return (struct piece){outline.last, link_to(to, RADIX)};
}

/* Keys mostly leave from the least on, so the next slot is the likeliest to have a child. */
static inline bool group_is_empty(struct node *node, size_t index) {
    struct stretch group = group_around(node, index);
    for (size_t step = 1; step <= GROUP_SLOTS; step++) {
        size_t other = group.first + (index + step) % GROUP_SLOTS;
        if (other <= group.last && link_at(node, other))
            return false;
    }
    return true;
}

/* Makes locked or unpublished slots lead to these pieces, which end where slots do. The summary has
 * a group's bit before the group has a child and until it has none, or a get could find a key that
 * a scan then passes by. */
static void spread(struct stretch target, const struct piece *pieces, size_t count) {
    struct node *node = target.node;
    if (node->kind != RADIX) {
        atomic_store_explicit(slot_at(node, target.first), pieces->link, memory_order_seq_cst);
        return;
    }
    uint64_t change = 0;
    uintptr_t previous = 0;
    for (size_t index = target.first; count > 0; count--, pieces++) {
        uintptr_t link = pieces->link;
        change += link != 0;
        for (size_t last = radix_index(node, pieces->last); index <= last; index++) {
            size_t group = index / GROUP_SLOTS;
            _Atomic uintptr_t *slot = radix_slot(node, index);
            uintptr_t old = follow(slot);
            change -= old != 0 && old != previous;
            previous = old;
            if (link && !old && !summary_has(node, group))
                atomic_fetch_or_explicit(summary_word(node, group), summary_bit(group),
                                         memory_order_seq_cst);
            /* Whoever misses the first kind of store finds a frozen leaf, and starts again. */
            if (old && !is_node(old))
                atomic_store_explicit(slot, link, memory_order_release);
            else if (link != old)
                atomic_store_explicit(slot, link, memory_order_seq_cst);
            if (!link && (index == target.last || (index + 1) % GROUP_SLOTS == 0) &&
                group_is_empty(node, index))
                atomic_fetch_and_explicit(summary_word(node, group), ~summary_bit(group),
                                          memory_order_seq_cst);
        }
    }
    count_children(node, change);
}

#endif
