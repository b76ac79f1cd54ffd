/* om-compact's lazy deletion: one thread at a time walks on along the list, and unlinks dead items.
 * Nobody else unlinks, so the item at which a sweep stops is still there for the next. */
#ifndef CONTEND_ORDER_COMPACT_SWEEP_H
#define CONTEND_ORDER_COMPACT_SWEEP_H

#include "order/compact_item.h"
#include "order/groups.h"

/* Sweeping only when one slot in this many is dead bounds the walking for each dead item. */
#define SLOTS_PER_DEAD 4

struct compact {
    struct list list;
    /* Linked dead items. It lags by what handles have not reported, and so can be negative. */
    alignas(CACHE_LINE) _Atomic int64_t dead;
    struct spinlock sweeper; /* guards the cursor */
    uint32_t cursor;
};

struct compact_handle {
    struct handle handle;
    uint32_t unreported_dead;
};

static void add_dead(struct list *list, int64_t count) {
    atomic_fetch_add_explicit(&((struct compact *)list)->dead, count, memory_order_relaxed);
}

static void report_dead(struct compact_handle *own) {
    add_dead(own->handle.list, own->unreported_dead);
    own->unreported_dead = 0;
}

/* Unlinks the successor of `left`, which the caller holds, if that is dead. */
static bool unlink_if_dead(struct handle *handle, struct item *left) {
    uint32_t index = left->next;
    struct item *item = item_at(handle->items, index);
    if (!is_dead(observe(item->state)))
        return false;
    item_lock(item);
    uint32_t group = group_of(observe(item->place)), state = observe(item->state);
    if (group_of(observe(left->place)) != group &&
        group_of(observe(item_at(handle->items, item->next)->place)) != group)
        group_delete(handle, group);
    left->next = item->next;
    item_unlock(item, state);
    if (state_generation(state) != LAST_GENERATION)
        supply_give(&handle->list->items, &handle->item_supply, index);
    return true;
}

/* Goes on from the cursor until it has unlinked `wanted` items or reaches the end of the list. The
 * caller holds the sweeper's lock. */
static uint64_t sweep(struct handle *handle, uint64_t wanted) {
    struct compact *compact = (struct compact *)handle->list;
    uint64_t unlinked = 0;
    while (unlinked < wanted && compact->cursor != TAIL) {
        struct item *left = item_at(handle->items, compact->cursor);
        item_lock(left);
        if (unlink_if_dead(handle, left))
            unlinked++;
        else
            compact->cursor = left->next;
        item_unlock(left, measure_room(handle, left));
    }
    if (compact->cursor == TAIL)
        compact->cursor = HEAD;
    add_dead(handle->list, -(int64_t)unlinked);
    return unlinked;
}

/* Sweeps the whole list, and tells whether that found anything. */
static bool sweep_all(struct handle *handle) {
    struct compact *compact = (struct compact *)handle->list;
    spinlock_acquire(&compact->sweeper);
    compact->cursor = HEAD;
    bool found = sweep(handle, UINT64_MAX) > 0;
    spinlock_release(&compact->sweeper);
    return found;
}

/* Takes the sweeper's lock if it is time to sweep. Where another is at it, the list may grow in
 * place of waiting, until twice as many slots are dead. */
static bool begin_sweep(struct compact *compact) {
    int64_t dead = atomic_load_explicit(&compact->dead, memory_order_relaxed);
    uint64_t urgency =
        dead > 0 ? (uint64_t)dead * SLOTS_PER_DEAD / arena_carved(&compact->list.items) : 0;
    if (urgency < 2)
        return urgency == 1 && spinlock_try(&compact->sweeper);
    spinlock_acquire(&compact->sweeper);
    return true;
}

/* Makes sure that the handle has a slot for an item. The caller holds no lock. */
static enum contend_result stock_items(struct handle *handle) {
    struct compact *compact = (struct compact *)handle->list;
    struct arena *arena = &compact->list.items;
    if (supply_is_empty(&handle->item_supply) && begin_sweep(compact)) {
        if (sweep(handle, arena->block) == 0)
            sweep(handle, arena->block);
        spinlock_release(&compact->sweeper);
    }
    return supply_stock(arena, &handle->item_supply);
}

#endif
