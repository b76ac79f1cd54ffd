/* Guo and Sekerinski, "New Concurrent Order Maintenance Data Structure": what its text and
 * the authors' program share. text.c and program.c each add their constants and their Relabel.
 *
 *     top list      head <-> group <----------> group <-> tail      64-bit labels
 *                    ^       ^    ^               ^        ^
 *     bottom list   head <-> a <-> b <----------> c <---> tail      32-bit labels
 *
 * Invariants. The order snapshot: at every moment, (group's label, bottom label) rises along the
 * bottom list. A group's items are consecutive, and at rest no group is empty. Items are locked in
 * list order, then groups in list order.
 *
 * Linearization. Insert: when it links the item. Delete: when it raises the item's generation.
 * Order: when it reads the second of the two labels that it compares.
 *
 * Progress. Insert and Delete block. Order takes no lock and waits for nobody: it starts again only
 * if another thread has changed a label that it read, or, once, if that thread is in the midst of
 * it.
 *
 * Memory. Delete gives the item, and its group if that is left empty, straight back for reuse.
 * Nodes keep their kind and are freed by destroy alone, so a late reader meets a changed version,
 * never freed memory. A node that has used up its generations is not used again.
 *
 * Departures from the paper; README.md gives the reasons.
 * - An item takes its new group and bottom label in one store, so a new group needs no AssignLabel.
 * - A Rebalance that reaches the tail labels the whole top list afresh.
 * - Versions have 32 bits and a word of their own. Order's first attempt checks them alone, and
 *   only later attempts read the labels twice.
 */
#ifndef CONTEND_ORDER_TWO_LEVEL_H
#define CONTEND_ORDER_TWO_LEVEL_H

#include "order/redo.h"
#include "order/reserved.h"

#define PAPER "Guo and Sekerinski, New Concurrent Order Maintenance Data Structure"

/* Order adds up how far two names are out of date, and the sum must stay far from wrapping. */
#define GENERATION_LIMIT (UINT32_C(1) << 30)
/* Splits make about one group in 14 inserts at most. */
#define GROUP_BYTES_PER_INSERT (sizeof(struct node) / 14 + 1)
/* A batch's groups lie 2^10 labels apart, so that 60 million items fit into one first gap. */
#define RESERVED_GAP_BITS(bits) ((bits) / 3)

/* The including file defines these two. The first is given a list with the text's constants, and
 * must set widest_gap. The second inserts into a gap that has no free label, and unlocks it. */
static void adjust_constants(struct list *list, unsigned bits);
static __attribute__((noinline)) enum contend_result
insert_crowded(struct handle *handle, contend_item after, struct gap gap, contend_item *item);

static void destroy(void *instance) {
    struct list *list = instance;
    nodes_close(&list->items);
    nodes_close(&list->groups);
    free(list);
}

static void *create(const struct contend_order_options *options) {
    unsigned bits = label_bits(options);
    uint64_t count = options->initial_items;
    struct list *list = bits && count < UINT32_MAX ? cache_lines_allocate(sizeof *list) : NULL;
    if (!list)
        return NULL;
    list_scale(list, bits);
    list->first_bottom = list->most_bottom / 2;
    list->group_items = bits / 2;
    list->first_gap = list->most_bottom + 1;
    list->reserved_gap = UINT64_C(1) << RESERVED_GAP_BITS(bits);
    adjust_constants(list, bits);
    list->items.slot_bytes = sizeof(struct node);
    list->items.prepare = node_prepare;
    if (!list_start(list, count, options)) {
        destroy(list);
        return NULL;
    }
    for (uint64_t place = 0; place <= count + 1; place++)
        node_start(list->items.chunks, place, count,
                   pack(initial_index(place, count), place ? list->first_bottom : 0));
    name_initial_items(options);
    return list;
}

static void *attach(void *list) {
    return list_attach(list, sizeof(struct handle));
}

static enum contend_result insert(void *attached, contend_item after, contend_item *item) {
    struct handle *handle = attached;
    cache_line_claim(node_at(handle->items, index_of(after)));
    enum contend_result result = supply_stock(&handle->list->items, &handle->item_supply);
    struct gap gap;
    if (!gap_lock(handle->items, after, &gap))
        return CONTEND_DELETED;
    if (result == CONTEND_YES) {
        uint64_t place;
        if (!gap_middle(handle->list, gap, &place))
            return insert_crowded(handle, after, gap, item);
        *item = gap_fill(handle, after, place);
    }
    gap_unlock(gap);
    return result;
}

static enum contend_result remove_item(void *attached, contend_item item) {
    struct handle *handle = attached;
    struct neighbourhood around;
    if (item == CONTEND_HEAD ||
        !neighbourhood_lock(handle->items, index_of(item), generation_of(item), &around))
        return CONTEND_DELETED;
    node_end_generation(around.node);
    uint32_t group = group_of(observe(around.node->label));
    if (group_of(observe(around.before->label)) != group &&
        group_of(observe(around.after->label)) != group)
        group_delete(handle, group);
    neighbourhood_unlink(&around);
    if (generation_of(item) + GENERATION_STEP < GENERATION_LIMIT)
        supply_give(&handle->list->items, &handle->item_supply, index_of(item));
    return CONTEND_YES;
}

/* A label as it was read, with the version read before it. Whoever reads version, label, label,
 * version and finds both unchanged has let at most one store pass, and that one changed nothing
 * between the two reads of the label. So this needs no change to be over, and never waits. */
struct reading {
    struct node *node;
    uint32_t version;
    uint64_t label;
};

static inline struct reading read_label(struct node *node) {
    uint32_t version = LOCK_IS_REAL ? observe(node->version) : 0;
    return (struct reading){node, version, observe(node->label)};
}

static inline bool still_holds(struct reading reading) {
    return !LOCK_IS_REAL || (observe(reading.node->label) == reading.label &&
                             observe(reading.node->version) == reading.version);
}

static inline bool is_live(struct node *node, contend_item item) {
    return node_generation(node) == generation_of(item);
}

/* One attempt at Order, which fails if a label changed under it. An item that is live at the end
 * was live throughout, and one that kept its place kept its group from being used again. */
static inline bool try_order(const struct handle *handle, contend_item first, contend_item second,
                             enum contend_result *answer) {
    directory items = handle->items, groups = handle->groups;
    struct reading left = read_label(node_at(items, index_of(first)));
    struct reading right = read_label(node_at(items, index_of(second)));
    *answer = left.label < right.label;
    if (group_of(left.label) != group_of(right.label)) {
        struct reading top = read_label(node_at(groups, group_of(left.label)));
        *answer = top.label < observe(node_at(groups, group_of(right.label))->label);
        if (!still_holds(top) || !still_holds(right))
            return false;
    }
    if (!still_holds(left))
        return false;
    if (__builtin_expect(!is_live(left.node, first) || !is_live(right.node, second), 0))
        *answer = CONTEND_DELETED;
    return true;
}

/* An initial item starts in the group of its own index, so that group's cache miss need not wait
 * for the item's. For another item this fetches an address that is of no use, and does no harm. */
static inline void fetch_initial_group(const struct handle *handle, contend_item item) {
    __builtin_prefetch((void *)(handle->groups[0] + index_of(item) * sizeof(struct node)));
}

/* For an Order that has found an item deleted, or a label changing. */
static __attribute__((noinline, cold)) enum contend_result
order_disturbed(struct handle *handle, contend_item first, contend_item second) {
    if (!is_live(node_at(handle->items, index_of(first)), first) ||
        !is_live(node_at(handle->items, index_of(second)), second))
        return CONTEND_DELETED;
    return first == second ? CONTEND_NO : redo(handle, first, second);
}

/* The first attempt reads each label once. It holds if both items are live, and neither they nor
 * the first one's group met a change, begun or unfinished, between the reads of `settled` and of
 * `version`: then all four labels stood together when the last was read. No node's count can fall
 * short, so one sum tells that of all three. Every instruction here costs time even in a list far
 * beyond the cache, because it lets fewer calls' misses overlap. */
static enum contend_result order(void *attached, contend_item first, contend_item second) {
    struct handle *handle = attached;
    if (first == second) {
        struct node *node = node_at(handle->items, index_of(first));
        uint32_t settled = node_settled(node);
        if (node_version(node) - settled == generation_of(first))
            return CONTEND_NO;
        return LOCK_IS_REAL ? order_disturbed(handle, first, first) : CONTEND_DELETED;
    }
    fetch_initial_group(handle, first);
    fetch_initial_group(handle, second);
    struct node *left = node_at(handle->items, index_of(first));
    struct node *right = node_at(handle->items, index_of(second));
    uint32_t balance = generation_of(first) + generation_of(second);
    balance += node_settled(left);
    balance += node_settled(right);
    uint64_t left_label = observe(left->label), right_label = observe(right->label);
    if (__builtin_expect(group_of(left_label) != group_of(right_label), 1)) {
        struct node *group = node_at(handle->groups, group_of(left_label));
        struct node *other = node_at(handle->groups, group_of(right_label));
        balance += node_settled(group);
        left_label = observe(group->label);
        right_label = observe(other->label);
        if (LOCK_IS_REAL)
            balance -= observe(group->version);
    }
    balance -= node_version(left);
    if (__builtin_expect(balance == node_version(right), 1))
        return left_label < right_label;
    return LOCK_IS_REAL ? order_disturbed(handle, first, second) : CONTEND_DELETED;
}

static const char *inspect(void *instance, contend_item_visitor *visit, void *context) {
    const struct list *list = instance;
    directory items = list->items.chunks;
    for (uint32_t index = HEAD; index != TAIL;) {
        struct node *node = node_at(items, index), *successor = node_at(items, observe(node->next));
        const char *fault = node_fault(items, index);
        if (!fault)
            fault = places_fault(list, observe(node->label), observe(successor->label));
        if (fault)
            return fault;
        index = observe(node->next);
        if (index != TAIL && visit)
            visit(context, pack(held_generation(successor), index));
    }
    return NULL;
}

static const struct contend_order operations = {
    .promises = {[CONTEND_ORDER_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 [CONTEND_ORDER_ORDER] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
                 [CONTEND_ORDER_DELETE] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 [CONTEND_ORDER_INSERT_RESERVED] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING}},
    .create = create,
    .destroy = destroy,
    .attach = attach,
    .detach = list_detach,
    .inspect = inspect,
    .insert = insert,
    .order = order,
    .remove = remove_item,
    .insert_reserved = insert_reserved,
    .bytes_per_initial_item = 2 * sizeof(struct node),
    .bytes_per_insert = sizeof(struct node) + GROUP_BYTES_PER_INSERT,
};

#endif
