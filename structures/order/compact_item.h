/* om-compact's item, and the word that holds its lock, its room and its generation. */
#ifndef CONTEND_ORDER_COMPACT_ITEM_H
#define CONTEND_ORDER_COMPACT_ITEM_H

#include "order/list.h"

/* The lock guards `next`, the rest of `state`, and with the predecessor's lock `place`. */
struct item {
    uint32_t next;
    _Atomic uint32_t state;
    _Atomic uint64_t place;
};

/* From the lowest bit: the lock, five bits of room, and a generation that is odd when dead. */
#define LOCKED 1U
#define ROOM_SHIFT 1
#define MOST_ROOM 31U
#define GENERATION_SHIFT 6
#define LAST_GENERATION (UINT32_MAX >> GENERATION_SHIFT)

static inline struct item *item_at(directory items, uint32_t index) {
    return slot_at(items, index, sizeof(struct item));
}

static inline uint32_t state_generation(uint32_t state) {
    return state >> GENERATION_SHIFT;
}

static inline bool is_dead(uint32_t state) {
    return state_generation(state) & 1;
}

/* This load and try_change are sequentially consistent. With less, two threads could each delete an
 * item and then find the other's live. */
static inline bool is_live(struct item *item, contend_item name) {
    return state_generation(atomic_load_explicit(&item->state, memory_order_seq_cst)) ==
           generation_of(name);
}

static inline uint32_t state_room(uint32_t state) {
    return state >> ROOM_SHIFT & MOST_ROOM;
}

/* The state of an item whose next taken label is `labels` away, which is at least 1. */
static inline uint32_t with_room(uint32_t state, uint64_t labels) {
    uint32_t room = (uint32_t)lesser(63 - (unsigned)__builtin_clzll(labels), MOST_ROOM);
    return (state & ~(MOST_ROOM << ROOM_SHIFT)) | room << ROOM_SHIFT;
}

/* How far it is from one place to the next item's, or to just past the group's labels. */
static inline uint64_t distance(const struct list *list, uint64_t place, uint64_t next_place) {
    return group_of(place) == group_of(next_place) ? next_place - place
                                                   : list->most_bottom + 1 - bottom_of(place);
}

/* The state of an item that the caller holds, with all the room that it really has. */
static inline uint32_t measure_room(const struct handle *handle, struct item *item) {
    uint64_t next_place = observe(item_at(handle->items, item->next)->place);
    return with_room(observe(item->state),
                     distance(handle->list, observe(item->place), next_place));
}

static inline bool try_change(struct item *item, uint32_t state, uint32_t addend) {
    return !(state & LOCKED) &&
           atomic_compare_exchange_strong_explicit(&item->state, &state, state + addend,
                                                   memory_order_seq_cst, memory_order_relaxed);
}

/* Waits until the item is unlocked, and adds to its state; or finds that it is deleted. */
static inline bool change_if_live(struct item *item, contend_item name, uint32_t addend) {
    for (struct backoff backoff = {0};; backoff_wait(&backoff)) {
        uint32_t state = observe(item->state);
        if (state_generation(state) != generation_of(name))
            return false;
        if (try_change(item, state, addend))
            return true;
    }
}

/* Locks an item, live or dead, that the caller knows to be linked. */
static inline void item_lock(struct item *item) {
    struct backoff backoff = {0};
    cache_line_claim(item);
    while (!try_change(item, observe(item->state), LOCKED))
        backoff_wait(&backoff);
}

static inline void item_unlock(struct item *item, uint32_t state) {
    publish(item->state, state & ~LOCKED);
}

#endif
