/* Slots of one size, named by 32-bit indices, in dense arrays on huge pages.
 *
 * A slot never moves and is freed only with its arena, so a stale index is always safe to read
 * through. A slot starts with a uint32_t, which links it while it is free; the rest keeps its
 * contents from one use to the next. Each thread draws on a supply of its own, and comes to the
 * arena once for a block of slots. Slots that were given back lie on several shelves, since taking
 * a block means walking it under a lock. Slot 0 is never given back, so 0 ends a chain.
 */
#ifndef CONTEND_ORDER_ARENA_H
#define CONTEND_ORDER_ARENA_H

#include "support/cache_line.h"
#include "support/spinlock.h"

#include <contend/plugin.h>
#include <sys/mman.h>

#define CHUNK_BITS 17
#define CHUNK_SLOTS (UINT64_C(1) << CHUNK_BITS)
#define SMALL_PAGE 4096
#define HUGE_PAGE ((size_t)2 << 20)
/* Each extent adds half again, so this many reach 2^32 slots. */
#define MOST_EXTENTS 32
#define MOST_SHELVES 32

/* Entry i, plus an index times the slot size, is the address of that slot of chunk i. */
typedef const uintptr_t *directory;

struct arena {
    uintptr_t *chunks;
    size_t slot_bytes;
    uint64_t capacity;
    uint32_t block;
    unsigned shelf_count;
    void (*prepare)(void *slot); /* called once on each new slot, which is all zeros; or NULL */

    struct shelf {
        alignas(CACHE_LINE) struct spinlock lock;
        _Atomic uint32_t free; /* read without the lock only as a hint */
    } shelves[MOST_SHELVES];

    alignas(CACHE_LINE) struct spinlock lock; /* guards the rest */
    uint64_t carved, allocated;
    unsigned extent_count;
    void *extents[MOST_EXTENTS];
};

struct supply {
    uint32_t free, last_free, free_count;
    uint32_t fresh, fresh_end;
    unsigned shelf; /* to which it gives back, and at which it looks first */
};

static inline uint64_t lesser(uint64_t first, uint64_t second) {
    return first < second ? first : second;
}

static inline void *slot_at(directory chunks, uint32_t index, size_t slot_bytes) {
    return (void *)(chunks[index >> CHUNK_BITS] + index * slot_bytes);
}

static inline void *arena_slot(const struct arena *arena, uint32_t index) {
    return slot_at(arena->chunks, index, arena->slot_bytes);
}

/* The holder of a stale index may read the link and look it up, so it is stored with release. */
static inline uint32_t free_link(const struct arena *arena, uint32_t index) {
    return atomic_load_explicit((_Atomic uint32_t *)arena_slot(arena, index), memory_order_relaxed);
}

static inline void set_free_link(const struct arena *arena, uint32_t index, uint32_t next) {
    atomic_store_explicit((_Atomic uint32_t *)arena_slot(arena, index), next, memory_order_release);
}

static bool arena_extend(struct arena *arena, uint64_t at_least) {
    uint64_t slots = at_least > arena->allocated / 2 ? at_least : arena->allocated / 2;
    slots = (slots + CHUNK_SLOTS - 1) / CHUNK_SLOTS * CHUNK_SLOTS;
    slots = lesser(slots, arena->capacity - arena->allocated);
    /* A list that may stay small is spared the clearing of a huge page. */
    bool huge = arena->allocated + at_least > CHUNK_SLOTS;
    size_t alignment = huge ? HUGE_PAGE : CACHE_LINE;
    size_t bytes = (slots * arena->slot_bytes + alignment - 1) / alignment * alignment;
    void *extent = aligned_alloc(alignment, bytes);
    if (!extent)
        return false;
    if (huge)
        madvise(extent, bytes, MADV_HUGEPAGE); /* small pages do if it fails */
    arena->extents[arena->extent_count++] = extent;
    uintptr_t origin = (uintptr_t)extent - arena->allocated * arena->slot_bytes;
    uint64_t chunk = arena->allocated >> CHUNK_BITS;
    arena->allocated += slots;
    do
        arena->chunks[chunk++] = origin;
    while (chunk << CHUNK_BITS < arena->allocated);
    return true;
}

/* The slots must lie in one extent. */
static void arena_prepare(const struct arena *arena, uint32_t first, uint64_t count) {
    char *slots = memset(arena_slot(arena, first), 0, count * arena->slot_bytes);
    for (uint64_t i = 0; arena->prepare && i < count; i++)
        arena->prepare(slots + i * arena->slot_bytes);
}

/* Needs the fields from slot_bytes to prepare. Makes slots 0 to `taken` - 1 the caller's, and takes
 * the page faults of `spare` more now. Whether or not that succeeds, arena_close follows. */
static bool arena_open(struct arena *arena, uint64_t taken, uint64_t spare) {
    if (taken > arena->capacity)
        return false;
    spare = lesser(spare, arena->capacity - taken);
    arena->chunks = calloc((arena->capacity >> CHUNK_BITS) + 1, sizeof *arena->chunks);
    if (!arena->chunks || !arena_extend(arena, taken + spare))
        return false;
    arena_prepare(arena, 0, taken);
    arena->carved = taken;
    char *rest = (char *)arena_slot(arena, 0) + taken * arena->slot_bytes;
    for (size_t offset = 0; offset < spare * arena->slot_bytes; offset += SMALL_PAGE)
        rest[offset] = 0;
    return true;
}

static void arena_close(struct arena *arena) {
    for (unsigned i = 0; i < arena->extent_count; i++)
        free(arena->extents[i]);
    free(arena->chunks);
}

static inline uint64_t arena_carved(struct arena *arena) {
    spinlock_acquire(&arena->lock);
    uint64_t carved = arena->carved;
    spinlock_release(&arena->lock);
    return carved;
}

static inline bool supply_is_empty(const struct supply *supply) {
    return supply->free_count == 0 && supply->fresh == supply->fresh_end;
}

static inline uint32_t shelf_first(struct shelf *shelf) {
    return atomic_load_explicit(&shelf->free, memory_order_relaxed);
}

/* Fills an empty supply with slots that were given back, if there are any. */
static bool supply_reuse(struct arena *arena, struct supply *supply) {
    for (unsigned i = 0; i < arena->shelf_count && supply->free_count == 0; i++) {
        struct shelf *shelf = &arena->shelves[(supply->shelf + i) % arena->shelf_count];
        if (!shelf_first(shelf))
            continue;
        spinlock_acquire(&shelf->lock);
        uint32_t rest = supply->free = shelf_first(shelf);
        for (; rest && supply->free_count < arena->block; supply->free_count++) {
            supply->last_free = rest;
            rest = free_link(arena, rest);
        }
        atomic_store_explicit(&shelf->free, rest, memory_order_relaxed);
        spinlock_release(&shelf->lock);
    }
    return supply->free_count > 0;
}

/* Fills an empty supply with slots that were never used. */
static enum contend_result supply_carve(struct arena *arena, struct supply *supply) {
    enum contend_result result = CONTEND_YES;
    spinlock_acquire(&arena->lock);
    if (arena->carved == arena->capacity)
        result = CONTEND_OUT_OF_RANGE;
    else if (arena->carved == arena->allocated && !arena_extend(arena, 1))
        result = CONTEND_NO_MEMORY;
    supply->fresh = (uint32_t)arena->carved;
    arena->carved = lesser(arena->carved + arena->block, arena->allocated);
    supply->fresh_end = (uint32_t)arena->carved;
    spinlock_release(&arena->lock);
    if (result == CONTEND_YES)
        arena_prepare(arena, supply->fresh, supply->fresh_end - supply->fresh);
    return result;
}

static __attribute__((noinline)) enum contend_result supply_refill(struct arena *arena,
                                                                   struct supply *supply) {
    return supply_reuse(arena, supply) ? CONTEND_YES : supply_carve(arena, supply);
}

/* Makes sure that supply_take has a slot to give. */
static inline enum contend_result supply_stock(struct arena *arena, struct supply *supply) {
    return __builtin_expect(supply_is_empty(supply), 0) ? supply_refill(arena, supply)
                                                        : CONTEND_YES;
}

static inline uint32_t supply_take(const struct arena *arena, struct supply *supply) {
    if (supply->free_count == 0)
        return supply->fresh++;
    uint32_t index = supply->free;
    supply->free = free_link(arena, index);
    supply->free_count--;
    return index;
}

static __attribute__((noinline)) void supply_hand_over(struct arena *arena, struct supply *supply) {
    if (supply->free_count == 0)
        return;
    struct shelf *shelf = &arena->shelves[supply->shelf];
    spinlock_acquire(&shelf->lock);
    set_free_link(arena, supply->last_free, shelf_first(shelf));
    atomic_store_explicit(&shelf->free, supply->free, memory_order_relaxed);
    spinlock_release(&shelf->lock);
    supply->free_count = 0;
}

static inline void supply_give(struct arena *arena, struct supply *supply, uint32_t index) {
    set_free_link(arena, index, supply->free);
    supply->free = index;
    if (supply->free_count++ == 0)
        supply->last_free = index;
    if (supply->free_count == 2 * arena->block)
        supply_hand_over(arena, supply);
}

static void supply_close(struct arena *arena, struct supply *supply) {
    while (supply->fresh != supply->fresh_end)
        supply_give(arena, supply, supply->fresh++);
    supply_hand_over(arena, supply);
}

#endif
