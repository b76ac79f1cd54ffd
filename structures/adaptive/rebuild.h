/* Replaces what some locked slots lead to: freezes the leaves, builds their successors, and
 * publishes those. If that cannot be done, it thaws the leaves and nothing has changed. */
#ifndef CONTEND_ADAPTIVE_REBUILD_H
#define CONTEND_ADAPTIVE_REBUILD_H

#include "adaptive/build.h"

/* Enough for any one leaf and a new entry. */
#define ITEMS_ON_STACK (BLOCK_KEYS + 1)

static inline size_t bytes_of(uintptr_t link) {
    if (kind_of(link) == BUCKET)
        return bucket_bytes(capacity_in(state_of(bucket_of(link))));
    return kind_of(link) == BLOCK ? sizeof(struct block) : node_bytes(node_of(link)->size);
}

static inline void retire(struct epoch_thread *thread, uintptr_t link) {
    epoch_retire(thread, address_of(link), bytes_of(link));
}

static inline size_t most_items(struct stretch source) {
    size_t count = 0;
    for (uintptr_t link; (link = next_child(&source));)
        if (kind_of(link) == BUCKET)
            count += capacity_in(state_of(bucket_of(link)));
        else
            count += kind_of(link) == BLOCK ? BLOCK_KEYS : 1;
    return count;
}

static inline size_t freeze_bucket(struct bucket *bucket, struct item *items) {
    uint64_t state = state_of(bucket);
    for (struct backoff backoff = {0}; !change_state(bucket, state, state | FROZEN);) {
        backoff_wait(&backoff);
        state = state_of(bucket);
    }
    struct contend_entry entries[BUCKET_ENTRIES];
    unsigned count = bucket_read(bucket, state, 0, 0, UINT64_MAX, entries);
    for (unsigned i = 0; i < count; i++)
        items[i] = item_of_entry(entries[i].key, entries[i].value);
    return count;
}

static inline size_t freeze_block(struct block *block, uint64_t low, struct item *items) {
    size_t count = 0;
    for (unsigned i = 0; i < BLOCK_KEYS; i++) {
        uint64_t cell = atomic_exchange_explicit(&block->cells[i], CLOSED, memory_order_seq_cst);
        if (cell != VACANT)
            items[count++] = item_of_entry(low + i, ~cell);
    }
    return count;
}

/* Lists the entries of the leaves, and the nodes as they are. */
static inline size_t freeze(struct stretch source, struct item *items) {
    size_t count = 0;
    for (uintptr_t link; (link = next_child(&source));)
        if (kind_of(link) == BUCKET)
            count += freeze_bucket(bucket_of(link), items + count);
        else if (kind_of(link) == BLOCK)
            count += freeze_block(block_of(link), slot_low(source.node, source.first - 1),
                                  items + count);
        else
            items[count++] = (struct item){node_of(link)->low, node_of(link)->last, 0, link};
    return count;
}

static __attribute__((cold)) void thaw(struct stretch source, const struct item *items,
                                       size_t count) {
    for (size_t i = 0; i < count; i++) {
        uintptr_t link = link_at(source.node, index_of(source.node, items[i].low));
        if (kind_of(link) == BLOCK)
            change_cell(block_of(link), items[i].low, CLOSED, ~items[i].value);
    }
    for (uintptr_t link; (link = next_child(&source));) {
        if (kind_of(link) == BUCKET)
            atomic_fetch_and_explicit(&bucket_of(link)->state, ~FROZEN, memory_order_seq_cst);
        for (unsigned key = 0; kind_of(link) == BLOCK && key < BLOCK_KEYS; key++)
            change_cell(block_of(link), key, CLOSED, VACANT);
    }
}

/* Copies the items with one more in its place. False if its key is among them. */
static inline bool copy_with(struct item *copy, const struct item *items, size_t count,
                             struct item added) {
    size_t place = 0;
    for (; place < count && items[place].low < added.low; place++)
        copy[place] = items[place];
    copy[place] = added;
    memcpy(copy + place + 1, items + place, (count - place) * sizeof *items);
    return place == count || items[place].low != added.low;
}

static inline void publish(struct epoch_thread *thread, struct stretch target,
                           struct stretch source, const struct item *children, size_t count) {
    uint64_t change = count;
    for (struct stretch rest = target; next_child(&rest);)
        change--;
    for (uintptr_t link; (link = next_child(&source));)
        if (kind_of(link) != NODE)
            retire(thread, link);
    if (source.node != target.node) {
        atomic_store_explicit(&source.node->detached, true, memory_order_seq_cst);
        retire(thread, link_to(source.node, NODE));
    }
    spread(target, children, count);
    count_children(target.node, change);
}

/* `source` is `target` itself, or all slots of the node that it leads to. `added` may be NULL. */
static enum attempt rebuild(struct epoch_thread *thread, struct stretch target,
                            struct stretch source, const struct item *added) {
    struct item on_stack[2 * ITEMS_ON_STACK];
    size_t room = most_items(source) + 1;
    struct item *frozen = room <= ITEMS_ON_STACK ? on_stack : malloc(2 * room * sizeof *frozen);
    if (!frozen)
        return OUT_OF_MEMORY;
    struct item *items = frozen + room;
    size_t count = freeze(source, frozen);

    enum attempt attempt = DONE;
    struct builder builder = {0};
    if (!added)
        memcpy(items, frozen, count * sizeof *items);
    else if (!copy_with(items, frozen, count, *added))
        attempt = REFUSED;
    if (attempt == DONE) {
        size_t children = build_children(&builder, target.node, items, count + (added != NULL));
        if (builder.failed)
            attempt = OUT_OF_MEMORY;
        else
            publish(thread, target, source, items, children);
    }
    if (attempt != DONE) {
        discard_made(&builder);
        thaw(source, frozen, count);
    }
    if (frozen != on_stack)
        free(frozen);
    return attempt;
}

#endif
