/* What a map's `scan` has found so far, and what it still wants. */
#ifndef CONTEND_SUPPORT_SCAN_H
#define CONTEND_SUPPORT_SCAN_H

#include <contend/map.h>

#include <stdbool.h>

struct scan {
    uint64_t next, last; /* the keys still to be covered */
    struct contend_entry *entries;
    size_t capacity, count;
};

/* Both of these return whether the scan goes on. */

/* All keys up to this one are covered. */
static inline bool scan_pass(struct scan *scan, uint64_t key) {
    scan->next = key + 1;
    return key < scan->last;
}

/* The first entry from `next` on, which may lie beyond `last`. */
static inline bool scan_add(struct scan *scan, uint64_t key, uint64_t value) {
    if (key > scan->last)
        return false;
    scan->entries[scan->count++] = (struct contend_entry){key, value};
    return scan_pass(scan, key) && scan->count < scan->capacity;
}

/* Defines the hook `scan_entries` from a function that carries out a struct scan. */
#define DEFINE_SCAN_HOOK(carry_out)                                                                \
    static enum contend_result scan_entries(void *handle, uint64_t first, uint64_t last,           \
                                            struct contend_entry *entries, size_t capacity,        \
                                            size_t *count) {                                       \
        struct scan scan = {first, last, entries, capacity, 0};                                    \
        carry_out(handle, &scan);                                                                  \
        *count = scan.count;                                                                       \
        return CONTEND_YES;                                                                        \
    }

#endif
