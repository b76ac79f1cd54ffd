/* The two kinds of leaf of dcveb-adaptive. Most calls end in one of them, and take no other lock.
 *
 * A bucket holds a few entries in any order. Its state says which are present, and a byte of each
 * key's hash lets a search go straight to the entry. A remove clears the bit by compare-and-swap.
 * An insert sets WRITING, fills a vacant entry, and publishes it along with a new version. So a
 * reader that finds the same state before and after has seen the bucket as it was in between.
 * It also moves the entry to its place in the order, where a removed key keeps its own.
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
/* Neighbouring buckets with no more than this become one bucket. */
#define MERGED_ENTRIES (BUCKET_ENTRIES * 13 / 16)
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
    NO_ROOM,      /* for the value */
    DONE_BUT_THIN /* a remove may have left the leaf too empty for its size */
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
    _Atomic uint64_t order; /* four bits for each entry: their indices, from the least key on */
    /* Stored with release and loaded with acquire: whoever reads an entry that has been filled anew
     * then finds the state changed. The same holds for the tags and the order. */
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

static inline size_t bucket_bytes(unsigned capacity) {
    return sizeof(struct bucket) + capacity * sizeof(struct contend_entry);
}

/* The greatest at which these entries take under 37 bytes each, or else the least that holds them.
 * 1, 5, 9 and 13 entries fill whole cache lines. */
static inline unsigned capacity_for(size_t count) {
    static const unsigned char capacities[] = {0, 1, 3, 3, 5, 5, 9, 13, 13};
    return (unsigned)least_of(count < sizeof capacities ? capacities[count] : 16, BUCKET_ENTRIES);
}

static inline bool is_thin(uint64_t state) {
    return capacity_for(count_in(state)) < capacity_in(state);
}

static inline uint64_t key_at(struct bucket *bucket, unsigned index) {
    return atomic_load_explicit(&bucket->entries[index].key, memory_order_acquire);
}

/* Sequentially consistent, like the store of bucket_replace. */
static inline uint64_t value_at(struct bucket *bucket, unsigned index) {
    return atomic_load_explicit(&bucket->entries[index].value, memory_order_seq_cst);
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

static inline uint64_t order_of(struct bucket *bucket) {
    return atomic_load_explicit(&bucket->order, memory_order_acquire);
}

/* Puts an entry that was just filled in its place. Only the writer's own thread changes the keys.
 */
static inline void bucket_reorder(struct bucket *bucket, unsigned capacity, uint64_t index,
                                  uint64_t key) {
    const uint64_t ones = UINT64_MAX / 15;
    unsigned rank = 0;
    for (unsigned other = 0; other < capacity; other++)
        rank += atomic_load_explicit(&bucket->entries[other].key, memory_order_relaxed) < key;
    uint64_t order = order_of(bucket), differences = order ^ index * ones;
    unsigned was_at =
        (unsigned)__builtin_ctzll((differences - ones) & ~differences & ones << 3) - 3;
    uint64_t below = (UINT64_C(1) << was_at) - 1;
    order = (order & below) | (order >> 4 & ~below);
    below = (UINT64_C(1) << 4 * rank) - 1;
    atomic_store_explicit(&bucket->order,
                          (order & below) | index << 4 * rank | (order & ~below) << 4,
                          memory_order_release);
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
    bucket_reorder(bucket, capacity_in(state), index, key);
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

/* It takes effect when the value is stored. */
ALWAYS_INLINE enum attempt bucket_replace(struct bucket *bucket, uint64_t key, uint64_t value) {
    unsigned index;
    bucket_prefetch(bucket);
    uint64_t state = state_of(bucket);
    if (!bucket_find(bucket, state, key, &index))
        return still_holds(bucket, state) ? REFUSED : RETRY;
    cache_line_claim(&bucket->entries[index]);
    if (!change_state(bucket, state, state | WRITING))
        return RETRY;
    atomic_store_explicit(&bucket->entries[index].value, value, memory_order_seq_cst);
    atomic_store_explicit(&bucket->state, state + ONE_VERSION, memory_order_release);
    return DONE;
}

/* Copies out the entries present in `state`, in rising order unless the state has changed. It may
 * write as many as the bucket's capacity. Returns their number. */
ALWAYS_INLINE unsigned bucket_read(struct bucket *bucket, uint64_t state,
                                   struct contend_entry entries[BUCKET_ENTRIES]) {
    struct contend_entry *next = entries;
    uint64_t order = order_of(bucket);
    for (unsigned left = capacity_in(state); left > 0; left--, order >>= 4) {
        unsigned index = order & 15;
        *next = (struct contend_entry){key_at(bucket, index), value_at(bucket, index)};
        next += state >> index & 1;
    }
    return (unsigned)(next - entries);
}

#define VACANT 0
#define CLOSED 1
#define LINE_CELLS (BLOCK_KEYS < 8 ? BLOCK_KEYS : 8)
#define FEW_IN_LINE 2

/* A header would take it into the allocator's next size, which is a quarter more. */
struct block {
    _Atomic uint64_t cells[BLOCK_KEYS];
};

static inline struct block *block_of(uintptr_t link) {
    return address_of(link);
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

ALWAYS_INLINE unsigned count_line(struct block *block, uint64_t key) {
    _Atomic uint64_t *cells = &block->cells[key % BLOCK_KEYS / LINE_CELLS * LINE_CELLS];
    unsigned count = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < LINE_CELLS; i++)
        count += atomic_load_explicit(&cells[i], memory_order_relaxed) != VACANT;
    return count;
}

/* What the block should be: a bucket, or a block of either kind. */
static inline enum kind kind_due(uintptr_t link) {
    unsigned count = 0, assured = 0;
    for (unsigned key = 0; key < BLOCK_KEYS; key += LINE_CELLS) {
        unsigned in_line = count_line(block_of(link), key);
        count += in_line;
        assured += least_of(in_line, FEW_IN_LINE);
    }
    if (count < BUCKET_ENTRIES)
        return BUCKET;
    if (assured == FEW_IN_LINE * BLOCK_KEYS / LINE_CELLS)
        return BLOCK;
    return assured > MERGED_ENTRIES ? kind_of(link) : WATCHED_BLOCK;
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

ALWAYS_INLINE enum attempt block_replace(struct block *block, uint64_t key, uint64_t value) {
    uint64_t cell = cell_of(block, key);
    if (cell == VACANT)
        return REFUSED;
    if (is_odd(value))
        return NO_ROOM;
    return cell != CLOSED && change_cell(block, key, cell, ~value) ? DONE : RETRY;
}

/* A block keeps no count, which every update would have to write. It is counted when a remove
 * leaves a cache line nearly empty. If its keys lie in so few lines that it could become thin
 * without that, it is watched: then every remove counts it. */
ALWAYS_INLINE enum attempt block_remove(uintptr_t link, uint64_t key) {
    struct block *block = block_of(link);
    uint64_t cell = cell_of(block, key);
    if (cell == VACANT)
        return REFUSED;
    if (cell == CLOSED || !change_cell(block, key, cell, VACANT))
        return RETRY;
    return kind_of(link) == WATCHED_BLOCK || count_line(block, key) < FEW_IN_LINE ? DONE_BUT_THIN
                                                                                  : DONE;
}

#endif
