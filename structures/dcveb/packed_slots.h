/* The bottom node of dcveb-packed, in which most calls touch one cache line and take no lock.
 *
 * A slot holds the complement of its key's value, or one of two vacant states:
 *
 *              under the lock           by compare-and-swap
 *     CLOSED <================> OPEN <=====================> ~value
 *
 * The node has no summary, which every update would have to write: a search scans the slots. To
 * unlink the node, a thread closes all its slots, so that no insert can get in any more. A remove
 * asks for that if it then finds no value in the node. By sequential consistency the last one does.
 *
 * Two values have OPEN and CLOSED as their complements. These odd values are kept under the lock,
 * as a bit of `odd` beside a closed slot. A read that finds the slot closed and then no such bit
 * may have missed an odd value that has gone, but then the key was absent in between.
 */
#ifndef CONTEND_DCVEB_PACKED_SLOTS_H
#define CONTEND_DCVEB_PACKED_SLOTS_H

#include "queries.h"

#define OPEN 0
#define CLOSED 1
#define LINE_SLOTS ((unsigned)(CACHE_LINE / sizeof(uint64_t)))

static inline bool is_odd(uint64_t value) {
    return ~value <= CLOSED;
}

static inline uint64_t slot_of(struct node *bottom, unsigned digit) {
    return atomic_load_explicit(&bottom->slots[digit], memory_order_seq_cst);
}

/* Returns what the slot held, which is `from` if it has changed. */
static inline uint64_t swap_slot(struct node *bottom, unsigned digit, uint64_t from, uint64_t to) {
    atomic_compare_exchange_strong_explicit(&bottom->slots[digit], &from, to, memory_order_seq_cst,
                                            memory_order_seq_cst);
    return from;
}

static inline uint64_t odd_bits(struct node *bottom, uint64_t complement) {
    return atomic_load_explicit(&bottom->odd[complement], memory_order_seq_cst);
}

static inline bool read_odd_value(struct node *bottom, unsigned digit, uint64_t *value) {
    for (uint64_t complement = OPEN; complement <= CLOSED; complement++) {
        *value = ~complement;
        if (odd_bits(bottom, complement) & bit(digit))
            return true;
    }
    return false;
}

/* No branch on presence, which no predictor could guess: the cache miss then overlaps with that of
 * the caller's next operation. */
static inline bool read_value(struct node *bottom, unsigned digit, uint64_t *value) {
    uint64_t slot = slot_of(bottom, digit);
    if (__builtin_expect(slot == CLOSED, false))
        return read_odd_value(bottom, digit, value);
    *value = ~slot;
    return slot != OPEN;
}

/* A plain scan. Testing a whole line without a branch takes more instructions, and is slower. */
static inline __attribute__((always_inline)) bool search_bottom(struct node *bottom, uint64_t key,
                                                                enum direction direction,
                                                                struct contend_entry *found) {
    unsigned step = direction == RISING ? 1 : -1;
    for (unsigned digit = digit_at(key, 0); digit < FANOUT; digit += step) {
        uint64_t value;
        if (read_value(bottom, digit, &value)) {
            *found = (struct contend_entry){with_digit(key, 0, digit), value};
            return true;
        }
    }
    return false;
}

/* A vacant slot's entry is overwritten by the next, which spares a branch. */
static inline bool scan_bottom(struct node *bottom, struct scan *scan) {
    uint64_t last = with_digit(scan->next, 0, FANOUT - 1);
    last = last < scan->last ? last : scan->last;
    for (uint64_t key = scan->next; scan->count < scan->capacity; key++) {
        struct contend_entry *entry = &scan->entries[scan->count];
        entry->key = key;
        scan->count += read_value(bottom, digit_at(key, 0), &entry->value);
        if (key == last)
            return scan_pass(scan, last) && scan->count < scan->capacity;
    }
    return false;
}

/* Whether no slot on the digit's cache line holds a value. Odd values do not count. */
static inline bool line_is_vacant(struct node *bottom, unsigned digit) {
    _Atomic uint64_t *line = &bottom->slots[digit - digit % LINE_SLOTS];
    uint64_t slots = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < LINE_SLOTS; i++)
        slots |= atomic_load_explicit(&line[i], memory_order_seq_cst);
    return slots <= CLOSED;
}

static bool holds_nothing(struct node *bottom) {
    for (unsigned digit = 0; digit < FANOUT; digit += LINE_SLOTS)
        if (!line_is_vacant(bottom, digit))
            return false;
    return !odd_bits(bottom, OPEN) && !odd_bits(bottom, CLOSED);
}

/* The rest is for a node that is locked and in the tree, or not yet published. */

/* Release keeps the change that the slot was closed for before the insert that finds it open. */
static void open_slot(struct node *locked, unsigned digit) {
    atomic_store_explicit(&locked->slots[digit], OPEN, memory_order_release);
}

/* Closes all slots for good, or else none: the remove of the entry in the way will ask again. */
static bool close_if_empty(struct node *locked) {
    unsigned closed = 0;
    while (closed < FANOUT && swap_slot(locked, closed, OPEN, CLOSED) == OPEN)
        closed++;
    if (closed == FANOUT)
        return true;
    while (closed > 0)
        open_slot(locked, --closed);
    return false;
}

/* False if the key is present. */
static bool store_entry(struct node *locked, unsigned digit, uint64_t value) {
    if (swap_slot(locked, digit, OPEN, is_odd(value) ? CLOSED : ~value) != OPEN)
        return false;
    if (is_odd(value))
        atomic_fetch_or_explicit(&locked->odd[~value], bit(digit), memory_order_seq_cst);
    return true;
}

/* False if the key has no odd value. */
static bool erase_odd_entry(struct node *locked, unsigned digit) {
    uint64_t value;
    if (!read_odd_value(locked, digit, &value))
        return false;
    atomic_fetch_and_explicit(&locked->odd[~value], ~bit(digit), memory_order_seq_cst);
    open_slot(locked, digit);
    return true;
}

static const char *check_slots(struct node *bottom) {
    for (unsigned digit = 0; digit < FANOUT; digit++)
        if ((slot_of(bottom, digit) == CLOSED) != read_odd_value(bottom, digit, &(uint64_t){0}))
            return "the closed slots are not those of the odd values";
    return NULL;
}

#endif
