/* Replaces inner nodes by others over the same children, and takes the locks for that. Each change
 * costs at most one node's slots. It answers RETRY if the tree has changed, whoever changed it. */
#ifndef CONTEND_ADAPTIVE_REINDEX_H
#define CONTEND_ADAPTIVE_REINDEX_H

#include "adaptive/rebuild.h"

/* A thread at work on a map. */
struct hand {
    struct epoch_thread *thread;
    struct node *holder;
};

/* Locks the slots, and holds no lock if the one at `index` has changed or left the tree. */
static inline bool lock_if_unchanged(struct stretch slots, size_t index, uintptr_t link) {
    lock_slots(slots);
    if (!is_detached(slots.node) && link_at(slots.node, index) == link)
        return true;
    unlock_slots(slots);
    return false;
}

/* NULL if the node has left the tree. */
static inline struct node *parent_of(struct hand hand, struct node *node) {
    struct place place = locate(hand.holder, node->first, node);
    return is_node(place.link) ? place.node : NULL;
}

static inline struct stretch slots_for(struct node *parent, const struct node *node) {
    return (struct stretch){parent, index_of(parent, node->first), index_of(parent, node->last)};
}

/* Locks the parent's slots that lead to a node, and then all of the node's own. */
static inline bool lock_node(struct hand hand, struct node *node, struct stretch *above) {
    struct node *parent = parent_of(hand, node);
    if (!parent)
        return false;
    *above = slots_for(parent, node);
    if (!lock_if_unchanged(*above, above->first, link_to_node(node)))
        return false;
    lock_slots(all_slots(node));
    return true;
}

static inline void unlock_node(struct node *node, struct stretch above) {
    unlock_slots(all_slots(node));
    unlock_slots(above);
}

/* Makes the pieces that are to take a locked node's place, and returns their number: at most
 * MOST_PIVOT_SLOTS, and 0 to leave the node as it is. */
typedef size_t remaker(struct builder *builder, struct node *node, uint64_t key,
                       struct piece *pieces);

static inline enum attempt publish(struct hand hand, struct builder *builder, struct stretch above,
                                   struct piece piece, struct node *node, struct node *child) {
    if (builder->failed) {
        discard_made(builder);
        return OUT_OF_MEMORY;
    }
    retire_node(hand.thread, node);
    if (child)
        retire_node(hand.thread, child);
    spread(above, &piece, 1);
    return RETRY;
}

/* Several pieces get a pivot node of their own. REFUSED if the remaker leaves the node. */
static enum attempt replace_node(struct hand hand, struct node *node, remaker *remake,
                                 uint64_t key) {
    struct stretch above;
    if (!lock_node(hand, node, &above))
        return RETRY;
    struct builder builder = {0};
    struct piece pieces[MOST_PIVOT_SLOTS];
    size_t count = remake(&builder, node, key, pieces);
    enum attempt attempt = count == 0
                               ? REFUSED
                               : publish(hand, &builder, above,
                                         build_pivots(&builder, level_of(link_to_node(node)) + 1,
                                                      node->first, pieces, count),
                                         node, NULL);
    unlock_node(node, above);
    return attempt;
}

/* The pieces become children of a copy of the node's parent, which is a pivot node. */
static enum attempt splice_node(struct hand hand, struct node *parent, struct node *node,
                                remaker *remake, uint64_t key) {
    struct stretch above;
    if (!lock_node(hand, parent, &above))
        return RETRY;
    enum attempt attempt = RETRY;
    size_t index = index_of(parent, node->first);
    if (link_at(parent, index) == link_to_node(node)) {
        lock_slots(all_slots(node));
        struct builder builder = {0};
        struct piece own[MOST_PIVOT_SLOTS], pieces[2 * MOST_PIVOT_SLOTS];
        size_t made = remake(&builder, node, key, own),
               count = add_pieces_of(pieces, 0, parent, 0, index);
        for (size_t i = 0; i < made; i++)
            count = add_piece(pieces, count, own[i]);
        count = add_pieces_of(pieces, count, parent, index + 1, parent->size);
        attempt = made == 0
                      ? REFUSED
                      : publish(hand, &builder, above,
                                build_pivots(&builder, parent->level, parent->first, pieces, count),
                                parent, node);
        unlock_slots(all_slots(node));
    }
    unlock_node(parent, above);
    return attempt;
}

static inline bool takes_splices(struct hand hand, const struct node *parent) {
    return parent != hand.holder && parent->kind != RADIX;
}

/* A child that is lower than its siblings grows downwards. If it could make its parent split, the
 * siblings would sink ever deeper. */
static inline bool shares_growth(struct hand hand, const struct node *parent, uintptr_t child) {
    return takes_splices(hand, parent) && level_of(child) + 1 >= parent->level;
}

/* The remakers. */

static size_t list_children(struct builder *builder, struct node *node, uint64_t key,
                            struct piece *pieces) {
    (void)builder, (void)key;
    return add_pieces_of(pieces, 0, node, 0, node->size);
}

/* Where keys rise, all but a quarter of the children are left together. */
static size_t halve_pivots(struct builder *builder, struct node *node, uint64_t key,
                           struct piece *pieces) {
    size_t count = list_children(builder, node, key, pieces);
    if (count == 1)
        return 1;
    size_t left = index_of(node, key) + 1 == node->size ? count - (count + 3) / 4 : count / 2;
    pieces[0] = build_pivot_node(builder, node->level, node->first, pieces, left);
    pieces[1] =
        build_pivot_node(builder, node->level, pieces[0].last + 1, pieces + left, count - left);
    return 2;
}

/* Of the locked slots from `first` up to `end`, where children end. */
static inline struct piece copy_radix_part(struct builder *builder, struct node *node, size_t first,
                                           size_t end) {
    struct outline outline = outline_of(node);
    outline.first = slot_low(node, first);
    outline.last = slot_last(node, end - 1);
    if (run_around(all_slots(node), first, link_at(node, first)).last + 1 >= end)
        return (struct piece){outline.last, link_at(node, first)};
    return copy_radix(builder, node, outline);
}

/* Into two, beside the child that has the key. */
static size_t part_radix(struct builder *builder, struct node *node, uint64_t key,
                         struct piece *pieces) {
    size_t index = radix_index(node, key);
    struct stretch run = run_around(all_slots(node), index, link_at(node, index));
    size_t middle = run.first > 0 ? run.first : run.last + 1;
    pieces[0] = copy_radix_part(builder, node, 0, middle);
    if (middle == node->size)
        return 1;
    pieces[1] = copy_radix_part(builder, node, middle, node->size);
    return 2;
}

static size_t radix_as_pivots(struct builder *builder, struct node *node, uint64_t key,
                              struct piece *pieces) {
    (void)key;
    struct piece *all = malloc((2 * children_of(node) + 1) * sizeof *all);
    builder->failed |= !all;
    pieces[0] =
        all ? build_pivots(builder, 1, node->first, all, add_pieces_of(all, 0, node, 0, node->size))
            : (struct piece){node->last, 0};
    free(all);
    return 1;
}

/* As in a B-tree: the two halves go into a pivot node above, which is split first if it is full. */
static enum attempt split_node(struct hand hand, struct node *node, remaker *split, uint64_t key) {
    for (struct node *parent; (parent = parent_of(hand, node));
         node = parent, split = halve_pivots) {
        if (!shares_growth(hand, parent, link_to_node(node)))
            return replace_node(hand, node, split, key);
        if (parent->size < MOST_PIVOT_SLOTS)
            return splice_node(hand, parent, node, split, key);
    }
    return RETRY;
}

#endif
