/* When dcveb-adaptive changes its shape.
 *
 * A full pivot node becomes a radix node if its leaves are evenly spread, and splits if not. A
 * radix node doubles its slots while half of them have a child of their own, and extends them by a
 * quarter for keys just beyond. It splits when it is as large as may be, or to shed keys that it
 * cannot extend to. When under an eighth of its slots have a child, it becomes pivot nodes again.
 * So between two such steps a node has gained or lost a fixed share of its children, and their cost
 * is constant for each update, on average.
 */
#ifndef CONTEND_ADAPTIVE_RESHAPE_H
#define CONTEND_ADAPTIVE_RESHAPE_H

#include "adaptive/reindex.h"

#define SLOTS_PER_CHILD_TO_DOUBLE 2
#define SLOTS_PER_CHILD_TO_GIVE_UP (GROUP_SLOTS < 8 ? 4 : 8)
#define SLOTS_PER_CHILD_TO_EXTEND (SLOTS_PER_CHILD_TO_GIVE_UP * 2 / 3)
/* A radix node may have so many slots, however few its children. */
#define FEW_SLOTS ((size_t)2 * WAYS)

/* Locks all slots that lead to the place's leaf; or the empty ones beside it, in its group. They
 * are found under one lock, and never change while the leaf stays. */
static inline bool lock_run(struct place place, struct stretch *run) {
    struct stretch group = group_around(place.node, place.index);
    *run = (struct stretch){place.node, place.index, place.index};
    if (!lock_if_unchanged(group, place.index, place.link))
        return false;
    /* After a block, another is likely to come. */
    if (place.node->kind != RADIX ||
        (!place.link && place.index > 0 && is_block(link_at(place.node, place.index - 1))))
        return true;
    *run = run_around(place.link ? all_slots(place.node) : group, place.index, place.link);
    if (run->first >= group.first && run->last <= group.last)
        return true;
    unlock_slots(group);
    return lock_if_unchanged(*run, place.index, place.link);
}

/* Locks the place's pivot node, to replace it. */
static inline bool lock_for_copy(struct hand hand, struct place place, struct site *site) {
    *site = (struct site){{place.node, place.index, place.index}, .form = NEW_PIVOTS};
    if (!lock_node(hand, place.node, &site->above))
        return false;
    if (link_at(place.node, place.index) == place.link)
        return true;
    unlock_node(place.node, site->above);
    return false;
}

static inline enum attempt rebuild_and_unlock(struct hand hand, struct site site,
                                              struct stretch locked, const struct change *change) {
    enum attempt attempt = rebuild(hand.thread, site, change);
    unlock_slots(locked);
    if (site.form != IN_PLACE)
        unlock_slots(site.above);
    return attempt;
}

/* The least and the greatest of a bucket's keys and another. It is only a guess, so the bucket may
 * change meanwhile. */
struct span {
    uint64_t low, high;
};

static inline struct span span_with(uintptr_t link, uint64_t key) {
    struct span span = {key, key};
    uint64_t state = kind_of(link) == BUCKET ? state_of(bucket_of(link)) : 0;
    for (uint64_t present = state & PRESENT; present; present &= present - 1) {
        uint64_t other = key_at(bucket_of(link), (unsigned)__builtin_ctzll(present));
        span = (struct span){least_of(span.low, other), most_of(span.high, other)};
    }
    return span;
}

static size_t double_slots(struct builder *builder, struct node *node, uint64_t key,
                           struct piece *pieces) {
    (void)key;
    struct outline outline = outline_of(node);
    outline.shift--;
    pieces[0] = copy_radix(builder, node, outline);
    return 1;
}

static inline uint64_t extension_of(const struct node *node) {
    return node->size / 4 + WAYS;
}

/* Towards the key. At the other end it drops all but one of the empty slots, which keys that move
 * on leave behind. */
static size_t extend_slots(struct builder *builder, struct node *node, uint64_t key,
                           struct piece *pieces) {
    struct outline outline = outline_of(node);
    bool rises = radix_index(node, key) > 0;
    size_t far_end = rises ? 0 : node->size - 1;
    struct stretch empty = link_at(node, far_end) ? (struct stretch){node, far_end, far_end}
                                                  : run_around(all_slots(node), far_end, 0);
    if (rises) {
        outline.low += (uint64_t)empty.last << node->shift;
        outline.high = keys_above(outline.high, extension_of(node), node->shift);
    } else {
        outline.high -= (uint64_t)(far_end - empty.first) << node->shift;
        outline.low = keys_below(outline.low, extension_of(node), node->shift);
    }
    if (slots_in(outline) > MOST_RADIX_SLOTS)
        return 0;
    pieces[0] = copy_radix(builder, node, outline);
    return 1;
}

static inline enum attempt halve_radix(struct hand hand, struct node *node) {
    return split_node(hand, node, part_radix, slot_low(node, node->size / 2));
}

/* For a full bucket. REFUSED if the node stays as it is, and the bucket is to be rebuilt. */
static inline enum attempt make_room_in_radix(struct hand hand, struct place place, uint64_t key) {
    struct node *node = place.node;
    struct span span = span_with(place.link, key);
    if (radix_index(node, span.low) != radix_index(node, span.high))
        return REFUSED;
    struct outline outline = outline_of(node);
    /* A child node in a slot that also has the keys beyond would get one in turn, and so on. */
    if (slot_last(node, place.index) > outline.high || slot_low(node, place.index) < outline.low) {
        uint64_t reach = extension_of(node);
        bool is_near = span.high <= keys_above(outline.high, reach, node->shift) &&
                       span.low >= keys_below(outline.low, reach, node->shift);
        bool is_used =
            node->size <= FEW_SLOTS || children_of(node) * SLOTS_PER_CHILD_TO_EXTEND >= node->size;
        if (!is_near || !is_used || node->size == 1)
            return split_node(hand, node, part_radix, key);
        enum attempt attempt = replace_node(hand, node, extend_slots, key);
        return attempt == REFUSED ? halve_radix(hand, node) : attempt;
    }
    if (node->shift == BLOCK_BITS || children_of(node) * SLOTS_PER_CHILD_TO_DOUBLE < node->size)
        return REFUSED;
    return 2 * node->size > MOST_RADIX_SLOTS ? halve_radix(hand, node)
                                             : replace_node(hand, node, double_slots, key);
}

static inline bool has_only_leaves(struct node *node) {
    bool has_node = false;
    for (size_t index = 0; index < node->size; index++)
        has_node |= is_node(link_at(node, index));
    return !has_node;
}

/* Whether the pivots of a full node fall into most of half as many equal parts of their range. */
static inline bool has_even_pivots(const struct wide_node *node) {
    enum {
        PARTS = MOST_PIVOT_SLOTS / 2
    };
    uint64_t low = node->rows[0].lasts[0], met = 0;
    uint64_t width = (node->rows[WAYS - 1].lasts[WAYS - 2] - low) / PARTS + 1;
    for (size_t index = 0; index + 1 < MOST_PIVOT_SLOTS; index++)
        met |= UINT64_C(1) << (node->rows[index / WAYS].lasts[index % WAYS] - low) / width;
    return __builtin_popcountll(met) >= PARTS * 3 / 4;
}

/* Whether all the node's keys lie about as close as those of a dense bucket. */
static inline bool is_all_dense(struct node *node, struct span of_bucket) {
    uint64_t low = span_with(link_at(node, 0), slot_last(node, 0)).low;
    uint64_t high = span_with(link_at(node, node->size - 1), slot_low(node, node->size - 1)).high;
    return of_bucket.high - of_bucket.low < DENSE_SPAN && high - low < 2 * DENSE_SPAN * node->size;
}

/* For a leaf that may become several. */
static inline enum attempt rebuild_among_pivots(struct hand hand, struct place place,
                                                const struct change *change) {
    struct node *node = place.node;
    bool is_full = node->size == MOST_PIVOT_SLOTS;
    bool suits_radix = (is_full && has_even_pivots((struct wide_node *)node)) ||
                       is_all_dense(node, span_with(place.link, change->entry.key));
    if (is_full && !(suits_radix && has_only_leaves(node)))
        return split_node(hand, node, halve_pivots, change->entry.key);
    struct site site;
    if (!lock_for_copy(hand, place, &site))
        return RETRY;
    if (suits_radix && has_only_leaves(node))
        site = (struct site){all_slots(node), site.above, NEW_RADIX};
    return rebuild_and_unlock(hand, site, site.slots, change);
}

/* Makes a change that the leaf at the end of its key's path has no room for, if there is a leaf. */
static enum attempt change_by_reshaping(struct hand hand, const struct change *change) {
    struct place place = locate(hand.holder, change->entry.key, NULL);
    bool is_full = kind_of(place.link) == BUCKET &&
                   count_in(state_of(bucket_of(place.link))) == BUCKET_ENTRIES;
    enum attempt attempt = REFUSED;
    if (is_full && place.node->kind == RADIX)
        attempt = make_room_in_radix(hand, place, change->entry.key);
    else if (is_full && shares_growth(hand, place.node, place.link))
        return rebuild_among_pivots(hand, place, change);
    struct stretch run;
    if (attempt != REFUSED)
        return attempt;
    return lock_run(place, &run)
               ? rebuild_and_unlock(hand, (struct site){run, .form = IN_PLACE}, run, change)
               : RETRY;
}

/* Widens a run over the small buckets on one side, within its groups. */
static inline void take_in_neighbours(struct stretch *run, bool rising, unsigned *count,
                                      unsigned most) {
    struct node *node = run->node;
    struct stretch locked = {node, group_around(node, run->first).first,
                             group_around(node, run->last).last};
    for (struct stretch next = *run;
         rising ? next.last < locked.last : next.first > locked.first;) {
        size_t index = rising ? next.last + 1 : next.first - 1;
        uintptr_t link = link_at(node, index);
        if (link && (kind_of(link) != BUCKET || *count + entries_in(link) > most))
            return;
        next = run_around(link ? all_slots(node) : locked, index, link);
        if (next.first < locked.first || next.last > locked.last)
            return;
        /* In a radix node, empty slots cost nothing, and each would have to be written. */
        if (link || node->kind != RADIX)
            *(rising ? &run->last : &run->first) = rising ? next.last : next.first;
        *count += entries_in(link);
    }
}

/* Two buckets that fit one are not worth a node. */
static inline struct stretch with_neighbours(struct stretch run, uintptr_t link) {
    unsigned count = entries_in(link);
    unsigned most = run.node->size == 2 ? BUCKET_ENTRIES : MERGED_ENTRIES;
    take_in_neighbours(&run, false, &count, most);
    take_in_neighbours(&run, true, &count, most);
    return run;
}

/* Of a bucket, or of an empty slot. */
static inline bool can_shrink(struct place place) {
    struct stretch run = {place.node, place.index, place.index};
    if (place.link && is_thin(state_of(bucket_of(place.link))))
        return true;
    if (place.node->kind == RADIX) {
        if (!place.link || !is_small(state_of(bucket_of(place.link))))
            return false;
        run = run_around(all_slots(place.node), place.index, place.link);
    }
    struct stretch merged = with_neighbours(run, place.link);
    return merged.first < run.first || merged.last > run.last;
}

static inline enum attempt relink_block(struct place place, enum kind kind) {
    struct stretch slot;
    if (!lock_run(place, &slot))
        return RETRY;
    atomic_store_explicit(slot_at(place.node, place.index), link_to(block_of(place.link), kind),
                          memory_order_seq_cst);
    unlock_slots(slot);
    return REFUSED;
}

static inline enum attempt shrink_leaf(struct hand hand, struct place place) {
    struct site site = {{place.node, place.index, place.index}, .form = IN_PLACE};
    struct stretch merged =
        place.node->kind == RADIX ? site.slots : with_neighbours(site.slots, place.link);
    if (!(merged.first < merged.last ? lock_for_copy(hand, place, &site)
                                     : lock_run(place, &site.slots)))
        return RETRY;
    struct stretch locked = site.slots;
    if (site.form == NEW_PIVOTS || place.node->kind == RADIX)
        site.slots = with_neighbours(site.slots, place.link);
    return rebuild_and_unlock(hand, site, locked, NULL);
}

static inline bool radix_is_thin(struct node *node) {
    uint64_t children = children_of(node);
    if (node->size > FEW_SLOTS || children == 0)
        return children * SLOTS_PER_CHILD_TO_GIVE_UP < node->size;
    struct stretch slots = all_slots(node);
    return children == 1 && !is_block(next_child(&slots));
}

/* REFUSED if the node is as it should be. */
static inline enum attempt shrink_node(struct hand hand, struct node *node) {
    if (node->kind == RADIX)
        return radix_is_thin(node) ? replace_node(hand, node, radix_as_pivots, 0) : REFUSED;
    if (node->size > WAYS)
        return REFUSED;
    struct node *parent = parent_of(hand, node);
    if (parent && takes_splices(hand, parent) &&
        parent->size + node->size <= MOST_PIVOT_SLOTS - WAYS + 1)
        return splice_node(hand, parent, node, list_children, 0);
    struct stretch slots = all_slots(node);
    return next_child(&slots) ? REFUSED : replace_node(hand, node, list_children, 0);
}

/* Gives back what the key's path no longer needs. Without memory for that, it stays as it is. */
static void tidy(struct hand hand, uint64_t key) {
    struct backoff backoff = {0};
    for (enum attempt attempt = DONE; attempt != OUT_OF_MEMORY && attempt != REFUSED;) {
        struct place place = locate(hand.holder, key, NULL);
        enum kind due = is_block(place.link) ? kind_due(place.link) : BUCKET;
        if (due != BUCKET)
            attempt = due == kind_of(place.link) ? REFUSED : relink_block(place, due);
        else if (is_block(place.link) || can_shrink(place))
            attempt = shrink_leaf(hand, place);
        else
            attempt = place.node == hand.holder ? REFUSED : shrink_node(hand, place.node);
        if (attempt == RETRY)
            backoff_wait(&backoff);
    }
}

#endif
