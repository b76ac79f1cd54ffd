/* The two kinds of leaf of dcveb-adaptive. Most calls end in one of them, and take no other lock.
 *
 * A bucket holds a few entries in any order. Its state says which are present, and a byte of each
 * key's hash lets a search go straight to the entry. A remove clears the bit by compare-and-swap.
 * An insert sets WRITING, fills a vacant entry, and publishes it along with a new version. So a
 * reader that finds the same state before and after has seen the bucket as it was in between.
 * A scan that finds the entries out of order sorts them, for those after it.
 *
 * A block holds the values of 64 neighbouring keys, and each update is one compare-and-swap. A cell
 * is VACANT, CLOSED, or a value's complement. The two odd values that this leaves out go in
 * buckets.
 *
 * A leaf is frozen, by FROZEN or by closing its cells, while it is being replaced, and stays so. A
 * bucket is also frozen while it is sorted. A call that meets a frozen leaf starts again at the
 * top.
 */
#ifndef CONTEND_ADAPTIVE_LEAVES_H
#define CONTEND_ADAPTIVE_LEAVES_H

#include "adaptive/search.h"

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
#define SORTED (UINT64_C(1) << 18) /* the entries present come first, and rise */
#define CAPACITY_SHIFT 19
#define ONE_VERSION (UINT64_C(1) << 24)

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

/* The builtin is a call into a library, unless the build names a recent processor. */
static inline unsigned count_in(uint64_t state) {
    uint64_t pairs = (state & 0x5555) + (state >> 1 & 0x5555);
    uint64_t fours = (pairs & 0x3333) + (pairs >> 2 & 0x3333);
    return (unsigned)(((fours + (fours >> 4)) & 0x0f0f) * 0x101 >> 8 & 0xff);
}

static inline size_t bucket_bytes(unsigned capacity) {
    return sizeof(struct bucket) + capacity * sizeof(struct contend_entry);
}

/* The greatest capacity at which `count` entries take under 37 bytes each in mimalloc's size
 * classes, or else the least that holds them. 2, 6, 10 and 14 entries fill whole cache lines. */
static inline unsigned capacity_for(size_t count) {
    static const unsigned char capacities[] = {0, 2, 2, 4, 6, 6, 10, 14, 14};
    return (unsigned)least_of(count < sizeof capacities ? capacities[count] : 16, BUCKET_ENTRIES);
}

static inline bool is_thin(uint64_t state) {
    return capacity_for(count_in(state)) < capacity_in(state);
}

/* So few entries do not pay for a bucket's header and slots, and it looks for a neighbour. */
static inline bool is_small(uint64_t state) {
    return count_in(state) <= BUCKET_ENTRIES / 4;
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

/* A bit for each tag that is the key's, and now and then for one that is not. */
ALWAYS_INLINE unsigned matching_tags(struct bucket *bucket, uint64_t key) {
    uint64_t low = atomic_load_explicit(&bucket->tags[0], memory_order_acquire);
    uint64_t high = atomic_load_explicit(&bucket->tags[1], memory_order_acquire);
    return bytes_like(low, high, (uint8_t)tag_for(key));
}

/* The key's bit in the state, or 0; `index` is some entry's either way. No branch depends on
 * whether the key is there, so the cache misses of one call overlap those of the next. */
ALWAYS_INLINE uint64_t bucket_find(struct bucket *bucket, uint64_t state, uint64_t key,
                                   unsigned *index) {
    unsigned candidates = matching_tags(bucket, key) & state;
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

/* For a bucket that is frozen by the caller, or not yet published. Returns its new state. */
static inline uint64_t bucket_fill_sorted(struct bucket *bucket, uint64_t state,
                                          const struct contend_entry *entries, size_t count) {
    uint64_t low_tags = 0, high_tags = 0;
    for (size_t i = count; i-- > 0;) {
        high_tags = high_tags << 8 | low_tags >> 56;
        low_tags = low_tags << 8 | tag_for(entries[i].key);
        atomic_store_explicit(&bucket->entries[i].key, entries[i].key, memory_order_release);
        atomic_store_explicit(&bucket->entries[i].value, entries[i].value, memory_order_release);
    }
    atomic_store_explicit(&bucket->tags[0], low_tags, memory_order_release);
    atomic_store_explicit(&bucket->tags[1], high_tags, memory_order_release);
    return ((state & ~PRESENT) | SORTED | ((UINT64_C(1) << count) - 1)) + ONE_VERSION;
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
    atomic_store_explicit(&bucket->state, ((state & ~SORTED) | UINT64_C(1) << index) + ONE_VERSION,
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
    if (!change_state(bucket, state, state & ~(found | SORTED)))
        return RETRY;
    return is_thin(state ^ found) || is_small(state ^ found) ? DONE_BUT_THIN : DONE;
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
 * write as many as the capacity. Returns their number. */
ALWAYS_INLINE unsigned bucket_read(struct bucket *bucket, uint64_t state,
                                   struct contend_entry entries[BUCKET_ENTRIES]) {
    unsigned count = 0;
    if (state & SORTED) {
        count = (unsigned)__builtin_ctzll(~(state & PRESENT));
        /* The capacity is the same in most buckets, so the loop's end is foreseen. */
#pragma GCC unroll 2
        for (unsigned i = 0; i < capacity_in(state); i++)
            entries[i] = (struct contend_entry){key_at(bucket, i), value_at(bucket, i)};
        return count;
    }
    for (uint64_t present = state & PRESENT; present; present &= present - 1) {
        unsigned index = (unsigned)__builtin_ctzll(present), place = count++;
        struct contend_entry entry = {key_at(bucket, index), value_at(bucket, index)};
        for (; place > 0 && entries[place - 1].key > entry.key; place--)
            entries[place] = entries[place - 1];
        entries[place] = entry;
    }
    return count;
}

/* Stores what bucket_read has sorted, unless the state has changed. */
static __attribute__((noinline)) void bucket_sort(struct bucket *bucket, uint64_t state,
                                                  const struct contend_entry *entries,
                                                  size_t count) {
    if (change_state(bucket, state, state | FROZEN))
        atomic_store_explicit(&bucket->state, bucket_fill_sorted(bucket, state, entries, count),
                              memory_order_release);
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

static inline unsigned entries_in(uintptr_t leaf) {
    unsigned count = kind_of(leaf) == BUCKET ? count_in(state_of(bucket_of(leaf))) : 0;
    for (unsigned key = 0; is_block(leaf) && key < BLOCK_KEYS; key += LINE_CELLS)
        count += count_line(block_of(leaf), key);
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
 * empties a cache line, and three times in eight when it leaves one key there: that must happen to
 * many lines before the block is thin. If its keys lie in too few lines for that, the block is
 * watched, and every remove counts it. */
ALWAYS_INLINE enum attempt block_remove(uintptr_t link, uint64_t key) {
    struct block *block = block_of(link);
    uint64_t cell = cell_of(block, key);
    if (cell == VACANT)
        return REFUSED;
    if (cell == CLOSED || !change_cell(block, key, cell, VACANT))
        return RETRY;
    unsigned few = kind_of(link) == WATCHED_BLOCK ? LINE_CELLS : 1 + (tag_for(key) < 96);
    return count_line(block, key) < few ? DONE_BUT_THIN : DONE;
}

#endif
