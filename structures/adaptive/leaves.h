/* The two kinds of leaf of dcveb-adaptive. Most calls end in one of them, and take no other lock.
 *
 * A bucket holds a few entries in any order. Its state says which are present, and a byte of each
 * key's hash lets a search go straight to the entry. A remove clears the bit by compare-and-swap.
 * An insert sets WRITING, fills a vacant entry, and publishes it along with a new version. So a
 * reader that finds the same state before and after has seen the bucket as it was in between.
 * After the entries comes a hint of their order, which scans check and mend, and updates ignore.
 *
 * A block holds the values of 64 neighbouring keys, and each update is one compare-and-swap. A cell
 * is VACANT, CLOSED, or a value's complement. The two odd values that this leaves out go in
 * buckets.
 *
 * A leaf is frozen, by FROZEN or by closing its cells, while it is being replaced, and stays so. A
 * call that meets a frozen leaf starts again at the top.
 */
#ifndef CONTEND_ADAPTIVE_LEAVES_H
#define CONTEND_ADAPTIVE_LEAVES_H

#include "adaptive/node.h"

#include <contend/map.h>

/* At most 4, and less than BLOCK_BITS. */
#ifndef BUCKET_BITS
#define BUCKET_BITS 4
#endif
#define BUCKET_ENTRIES (1U << BUCKET_BITS)
/* How full a split makes a bucket. A block with no more than this becomes a bucket. */
#define USUAL_ENTRIES (BUCKET_ENTRIES / 2 + 1)
#ifndef BLOCK_BITS
#define BLOCK_BITS 6
#endif
#define BLOCK_KEYS (1U << BLOCK_BITS)

/* What an attempt in a leaf comes to. */
enum attempt {
    OUT_OF_MEMORY = CONTEND_NO_MEMORY,
    REFUSED = CONTEND_NO,
    DONE = CONTEND_YES,
    RETRY,
    NO_ROOM,      /* for an insert */
    DONE_BUT_THIN /* a remove has left the leaf too empty for its size */
};

/* The state of a bucket, from the lowest bit: 16 for the entries present, then these. */
#define PRESENT UINT64_C(0xffff)
#define WRITING (UINT64_C(1) << 16)
#define FROZEN (UINT64_C(1) << 17)
#define CAPACITY_SHIFT 18
#define ONE_VERSION (UINT64_C(1) << 23)

struct bucket {
    struct retired retired;
    _Atomic uint64_t state;
    _Atomic uint64_t tags[2];
    /* Stored with release and loaded with acquire: whoever reads an entry that has been filled anew
     * then finds the state changed. The same holds for the tags. */
    struct {
        _Atomic uint64_t key, value;
    } entries[];
};

static inline struct bucket *bucket_of(uintptr_t link) {
    return (struct bucket *)(link - BUCKET);
}

static inline uint64_t state_of(struct bucket *bucket) {
    return atomic_load_explicit(&bucket->state, memory_order_seq_cst);
}

static inline unsigned capacity_in(uint64_t state) {
    return state % ONE_VERSION >> CAPACITY_SHIFT;
}

static inline unsigned count_in(uint64_t state) {
    return (unsigned)__builtin_popcount(state & PRESENT);
}

static inline bool is_thin(uint64_t state) {
    return 5 * count_in(state) < 2 * capacity_in(state);
}

static inline size_t bucket_bytes(unsigned capacity) {
    return sizeof(struct bucket) + capacity * sizeof(struct contend_entry) + sizeof(uint64_t);
}

/* 1, 5, 9 and 13 entries fill whole cache lines. */
static inline unsigned capacity_for(size_t count) {
    size_t capacity = (count + 2) / 4 * 4 + 1;
    return capacity < BUCKET_ENTRIES ? (unsigned)capacity : BUCKET_ENTRIES;
}

static inline uint64_t key_at(struct bucket *bucket, unsigned index) {
    return atomic_load_explicit(&bucket->entries[index].key, memory_order_acquire);
}

static inline uint64_t value_at(struct bucket *bucket, unsigned index) {
    return atomic_load_explicit(&bucket->entries[index].value, memory_order_acquire);
}

static inline uint64_t tag_for(uint64_t key) {
    return key * UINT64_C(0x9e3779b97f4a7c15) >> 56;
}

/* A bit for each byte of a word of tags that is the key's, and now and then for one that is not. */
static inline unsigned matching_tags(struct bucket *bucket, unsigned word, uint64_t key) {
    const uint64_t ones = UINT64_MAX / 0xff;
    uint64_t differences =
        atomic_load_explicit(&bucket->tags[word], memory_order_acquire) ^ tag_for(key) * ones;
    uint64_t top_bits = (differences - ones) & ~differences & ones << 7;
    return (unsigned)(top_bits * UINT64_C(0x0002040810204081) >> 56) << 8 * word;
}

/* The key's bit in the state, or 0; `index` is some entry's either way. No branch depends on
 * whether the key is there, so the cache misses of one call overlap those of the next. */
ALWAYS_INLINE uint64_t bucket_find(struct bucket *bucket, uint64_t state, uint64_t key,
                                   unsigned *index) {
    unsigned candidates = (matching_tags(bucket, 0, key) | matching_tags(bucket, 1, key)) & state;
    for (;;) {
        *index = (unsigned)__builtin_ctz(candidates | WRITING) % 16;
        unsigned is_other = -(unsigned)(key_at(bucket, *index) != key);
        unsigned further = candidates & (candidates - 1);
        if (__builtin_expect((further & is_other) == 0, true))
            return (candidates ^ further) & ~is_other;
        candidates = further;
    }
}

/* For an entry that is vacant, in a bucket that the caller is WRITING or has not yet published. */
static inline void bucket_fill(struct bucket *bucket, unsigned index, uint64_t key,
                               uint64_t value) {
    _Atomic uint64_t *tags = &bucket->tags[index / 8];
    unsigned shift = 8 * (index % 8);
    uint64_t others = atomic_load_explicit(tags, memory_order_relaxed) & ~(UINT64_C(0xff) << shift);
    atomic_store_explicit(tags, others | tag_for(key) << shift, memory_order_release);
    atomic_store_explicit(&bucket->entries[index].key, key, memory_order_release);
    atomic_store_explicit(&bucket->entries[index].value, value, memory_order_release);
}

static inline bool change_state(struct bucket *bucket, uint64_t from, uint64_t to) {
    return !(from & (WRITING | FROZEN)) &&
           atomic_compare_exchange_strong_explicit(&bucket->state, &from, to, memory_order_seq_cst,
                                                   memory_order_seq_cst);
}

/* Whether all that was read since `state` belongs to it, and the bucket was then in the tree. */
static inline bool still_holds(struct bucket *bucket, uint64_t state) {
    return state_of(bucket) == state && !(state & FROZEN);
}

ALWAYS_INLINE void bucket_prefetch(struct bucket *bucket) {
    for (size_t line = 1; line < 4; line++)
        __builtin_prefetch((const void *)((uintptr_t)bucket + line * CACHE_LINE));
}

ALWAYS_INLINE enum attempt bucket_get(struct bucket *bucket, uint64_t key, uint64_t *value) {
    unsigned index;
    bucket_prefetch(bucket);
    uint64_t state = state_of(bucket);
    uint64_t found = bucket_find(bucket, state, key, &index);
    *value = value_at(bucket, index);
    if (__builtin_expect(!still_holds(bucket, state), false))
        return RETRY;
    return found != 0;
}

ALWAYS_INLINE enum attempt bucket_insert(struct bucket *bucket, uint64_t key, uint64_t value) {
    unsigned index;
    bucket_prefetch(bucket);
    uint64_t state = state_of(bucket);
    if (bucket_find(bucket, state, key, &index))
        return still_holds(bucket, state) ? REFUSED : RETRY;
    index = (unsigned)__builtin_ctzll(~(state & PRESENT));
    if (index >= capacity_in(state))
        return NO_ROOM;
    cache_line_claim(&bucket->entries[index]);
    if (!change_state(bucket, state, state | WRITING))
        return RETRY;
    bucket_fill(bucket, index, key, value);
    atomic_store_explicit(&bucket->state, (state | UINT64_C(1) << index) + ONE_VERSION,
                          memory_order_seq_cst);
    return DONE;
}

ALWAYS_INLINE enum attempt bucket_remove(struct bucket *bucket, uint64_t key) {
    unsigned index;
    bucket_prefetch(bucket);
    uint64_t state = state_of(bucket);
    uint64_t found = bucket_find(bucket, state, key, &index);
    if (!found)
        return still_holds(bucket, state) ? REFUSED : RETRY;
    if (!change_state(bucket, state, state ^ found))
        return RETRY;
    return is_thin(state ^ found) ? DONE_BUT_THIN : DONE;
}

/* Four bits for each entry, present or not: their indices, from the least key to the greatest. Any
 * order of them will do, so it is relaxed. */
static inline _Atomic uint64_t *order_hint(struct bucket *bucket, unsigned capacity) {
    return (_Atomic uint64_t *)&bucket->entries[capacity];
}

static __attribute__((noinline)) uint64_t find_order(struct bucket *bucket, unsigned capacity) {
    uint64_t keys[BUCKET_ENTRIES], order = 0;
    unsigned taken = 0;
    for (unsigned index = 0; index < capacity; index++)
        keys[index] = key_at(bucket, index);
    for (uint64_t index = 0; index < capacity; index++) {
        unsigned rank = 0;
        for (unsigned other = 0; other < capacity; other++)
            rank += keys[other] < keys[index];
        /* Vacant entries may repeat a key. */
        rank += (unsigned)__builtin_ctz(~taken >> rank);
        taken |= 1U << rank;
        order |= index << 4 * rank;
    }
    atomic_store_explicit(order_hint(bucket, capacity), order, memory_order_relaxed);
    return order;
}

/* Copies out the entries present in `state` whose keys, xor-ed with `flip`, lie from `low` to
 * `last`. They get those keys, in rising order unless the state has changed. Returns their number.
 */
ALWAYS_INLINE unsigned bucket_read(struct bucket *bucket, uint64_t state, uint64_t flip,
                                   uint64_t low, uint64_t last,
                                   struct contend_entry entries[BUCKET_ENTRIES]) {
    unsigned capacity = capacity_in(state);
    uint64_t order = atomic_load_explicit(order_hint(bucket, capacity), memory_order_relaxed);
    for (bool is_fresh = false;; is_fresh = true, order = find_order(bucket, capacity)) {
        struct contend_entry *next = entries;
        uint64_t previous = 0, falls = 0;
        for (unsigned left = capacity; left-- > 0; order >>= flip ? 0 : 4) {
            unsigned index = order >> (flip ? 4 * left : 0) & 15;
            uint64_t key = key_at(bucket, index) ^ flip;
            *next = (struct contend_entry){key, value_at(bucket, index)};
            next += state >> index & (key - low <= last - low);
            falls += key < previous;
            previous = key;
        }
        if (!falls || is_fresh)
            return (unsigned)(next - entries);
    }
}

#define VACANT 0
#define CLOSED 1
#define LINE_CELLS (BLOCK_KEYS < 8 ? BLOCK_KEYS : 8)

struct block {
    struct retired retired;
    alignas(CACHE_LINE) _Atomic uint64_t cells[BLOCK_KEYS];
};

static inline struct block *block_of(uintptr_t link) {
    return (struct block *)(link - BLOCK);
}

static inline bool is_odd(uint64_t value) {
    return ~value <= CLOSED;
}

static inline uint64_t cell_of(struct block *block, uint64_t key) {
    return atomic_load_explicit(&block->cells[key % BLOCK_KEYS], memory_order_seq_cst);
}

static inline bool change_cell(struct block *block, uint64_t key, uint64_t from, uint64_t to) {
    return atomic_compare_exchange_strong_explicit(&block->cells[key % BLOCK_KEYS], &from, to,
                                                   memory_order_seq_cst, memory_order_seq_cst);
}

static inline bool block_is_thin(struct block *block) {
    unsigned count = 0;
    for (unsigned key = 0; key < BLOCK_KEYS && count <= USUAL_ENTRIES; key++)
        count += cell_of(block, key) != VACANT;
    return count <= USUAL_ENTRIES;
}

ALWAYS_INLINE enum attempt block_get(struct block *block, uint64_t key, uint64_t *value) {
    uint64_t cell = cell_of(block, key);
    if (__builtin_expect(cell == CLOSED, false))
        return RETRY;
    *value = ~cell;
    return cell != VACANT;
}

ALWAYS_INLINE enum attempt block_insert(struct block *block, uint64_t key, uint64_t value) {
    uint64_t cell = cell_of(block, key);
    if (cell > CLOSED)
        return REFUSED;
    if (is_odd(value))
        return NO_ROOM;
    return change_cell(block, key, VACANT, ~value) ? DONE : RETRY;
}

/* A block keeps no count, which every update would have to write. Only a remove that empties a
 * cache line asks for the block to be counted. */
ALWAYS_INLINE enum attempt block_remove(struct block *block, uint64_t key) {
    uint64_t cell = cell_of(block, key), others = 0;
    if (cell == VACANT)
        return REFUSED;
    if (cell == CLOSED || !change_cell(block, key, cell, VACANT))
        return RETRY;
    _Atomic uint64_t *line = &block->cells[key % BLOCK_KEYS / LINE_CELLS * LINE_CELLS];
#pragma GCC unroll 8
    for (size_t i = 0; i < LINE_CELLS; i++)
        others |= atomic_load_explicit(&line[i], memory_order_seq_cst);
    return others <= CLOSED ? DONE_BUT_THIN : DONE;
}

#endif
