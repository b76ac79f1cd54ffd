/* Builds the leaves that fit some sorted entries, out of other threads' sight. */
#ifndef CONTEND_ADAPTIVE_BUILD_H
#define CONTEND_ADAPTIVE_BUILD_H

#include "adaptive/index.h"

/* How full a bucket is made where there is a choice. */
#define USUAL_ENTRIES (BUCKET_ENTRIES - BUCKET_ENTRIES / 4)
/* More entries than a bucket holds, within so many keys, may well come to fill blocks. */
#define DENSE_SPAN (UINT64_C(8) * BLOCK_KEYS)
/* A new radix node has at most one slot for so many entries. */
#define ENTRIES_PER_SLOT ((BUCKET_ENTRIES + 4) / 5)

/* Rising entries, and the keys that they are to answer for. */
struct load {
    const struct contend_entry *entries;
    size_t count;
    uint64_t first, last;
    /* The last entry is new, and more are likely to follow it. So the buckets before it are left
     * full, and its own gets room. */
    bool appends;
};

static inline struct load part_of(struct load load, size_t from, size_t end, uint64_t first,
                                  uint64_t last) {
    return (struct load){load.entries + from, end - from, first, last,
                         load.appends && end == load.count};
}

static inline struct piece build_bucket(struct builder *builder, struct load load) {
    if (load.count == 0)
        return (struct piece){load.last, 0};
    uint64_t capacity = load.appends ? BUCKET_ENTRIES : capacity_for(load.count);
    struct bucket *bucket = malloc(bucket_bytes(capacity));
    for (size_t i = load.count; bucket && i < capacity; i++) {
        atomic_init(&bucket->entries[i].key, 0);
        atomic_init(&bucket->entries[i].value, 0);
    }
    if (bucket)
        atomic_init(&bucket->state, bucket_fill_sorted(bucket, capacity << CAPACITY_SHIFT,
                                                       load.entries, load.count));
    return (struct piece){load.last, note_made(builder, bucket) ? link_to(bucket, BUCKET) : 0};
}

static inline bool suits_block(struct load load) {
    bool suits = load.first % BLOCK_KEYS == 0 && load.last - load.first == BLOCK_KEYS - 1;
    for (size_t i = 0; suits && i < load.count; i++)
        suits = !is_odd(load.entries[i].value);
    return suits;
}

/* Its tag serves only to free it if the building fails. */
static inline struct piece build_block(struct builder *builder, struct load load) {
    struct block_tag *tag = note_made(builder, calloc(1, sizeof *tag));
    struct block *block = tag ? tag->block = cache_lines_allocate(sizeof *block) : NULL;
    builder->failed |= !block;
    for (size_t i = 0; block && i < load.count; i++)
        atomic_init(&block->cells[load.entries[i].key % BLOCK_KEYS], ~load.entries[i].value);
    return (struct piece){load.last, block ? link_to(block, WATCHED_BLOCK) : 0};
}

static inline bool is_dense(struct load load) {
    return load.last - load.first >= BLOCK_KEYS &&
           load.entries[load.count - 1].key - load.entries[0].key < DENSE_SPAN;
}

/* The last key before the roundest that lies above one key and not above the next. */
static inline uint64_t last_between(uint64_t key, uint64_t next) {
    return key | ((UINT64_C(1) << (bits_spanned(key, next) - 1)) - 1);
}

/* Near the middle, where the keys differ most. That keeps clusters whole, so they can get blocks.
 */
static inline size_t best_cut(struct load load) {
    size_t best = load.count / 2, reach = load.count / 4;
    for (size_t cut = best - reach + 1; cut <= load.count - reach - 1; cut++)
        if (bits_spanned(load.entries[cut - 1].key, load.entries[cut].key) >
            bits_spanned(load.entries[best - 1].key, load.entries[best].key))
            best = cut;
    return best;
}

/* Buckets that may end anywhere, as those of a pivot node may. Returns their number. */
static inline size_t cut_freely(struct builder *builder, struct load load, struct piece *pieces) {
    size_t count =
        load.count <= BUCKET_ENTRIES ? 1 : (load.count + USUAL_ENTRIES - 1) / USUAL_ENTRIES;
    uint64_t first = load.first;
    for (size_t i = 0, from = 0, end; i < count; first = pieces[i++].last + 1, from = end) {
        end = (i + 1) * load.count / count;
        if (i == 0 && load.count == BUCKET_ENTRIES + 1)
            end = load.appends ? BUCKET_ENTRIES : best_cut(load);
        uint64_t last = end < load.count
                            ? last_between(load.entries[end - 1].key, load.entries[end].key)
                            : load.last;
        pieces[i] = build_bucket(builder, part_of(load, from, end, first, last));
    }
    return count;
}

static struct piece build_radix(struct builder *builder, struct load load, struct piece *room);

/* One child for entries that no bucket holds. `room` is for as many pieces, and two more. */
static inline struct piece build_crowd(struct builder *builder, struct load load,
                                       struct piece *room) {
    if (suits_block(load))
        return build_block(builder, load);
    if (is_dense(load))
        return build_radix(builder, load, room);
    return build_pivots(builder, 1, load.first, room, cut_freely(builder, load, room));
}

static inline size_t end_of_keys(struct load load, size_t from, uint64_t last) {
    while (from < load.count && load.entries[from].key <= last)
        from++;
    return from;
}

/* Where a bucket ends that begins with the entries from `from` up to `end`, which fill whole slots.
 */
static inline size_t end_of_bucket(struct node *node, struct load load, size_t from, size_t end,
                                   uint64_t last_of_group) {
    size_t left = load.count - from;
    size_t most = left <= BUCKET_ENTRIES || load.appends ? BUCKET_ENTRIES
                                                         : least_of(USUAL_ENTRIES, left / 2 + 1);
    while (end < load.count && load.entries[end].key <= last_of_group) {
        size_t further =
            end_of_keys(load, end, slot_last(node, radix_index(node, load.entries[end].key)));
        if (further - from > most)
            break;
        end = further;
    }
    return end;
}

/* Children that end where slots of this radix node do. A bucket also takes the empty slots beside
 * it in its group, so that their keys find a leaf. Returns the number of pieces: at most one for
 * each slot, and at most two for each entry and one more. */
static size_t cut_at_slots(struct builder *builder, struct node *node, struct load load,
                           struct piece *pieces) {
    size_t count = 0;
    uint64_t first = load.first;
    for (size_t from = 0, end; from < load.count; from = end, first = pieces[count++].last + 1) {
        size_t index = radix_index(node, load.entries[from].key);
        end = end_of_keys(load, from, slot_last(node, index));
        bool is_crowd = end - from > BUCKET_ENTRIES;
        struct stretch slots =
            is_crowd ? (struct stretch){node, index, index} : group_around(node, index);
        uint64_t low = slot_low(node, slots.first),
                 last = least_of(slot_last(node, slots.last), load.last);
        if (low > first)
            pieces[count++] = (struct piece){(first = low) - 1, 0};
        if (is_crowd) {
            pieces[count] =
                build_crowd(builder, part_of(load, from, end, first, last), pieces + count);
            continue;
        }
        end = end_of_bucket(node, load, from, end, last);
        if (end < load.count)
            last = least_of(last, slot_low(node, radix_index(node, load.entries[end].key)) - 1);
        pieces[count] = build_bucket(builder, part_of(load, from, end, first, last));
    }
    if (count == 0 || pieces[count - 1].last < load.last)
        pieces[count++] = (struct piece){load.last, 0};
    return count;
}

/* For entries that are evenly spread, but for a few at either end. Those get the outermost slots.
 */
static struct piece build_radix(struct builder *builder, struct load load, struct piece *room) {
    size_t outliers = is_dense(load) ? 0 : least_of(BUCKET_ENTRIES, load.count / 4);
    uint64_t low = load.entries[outliers].key, high = load.entries[load.count - 1 - outliers].key;
    unsigned shift = BLOCK_BITS;
    while (outliers && (high - low) >> shift > load.count / ENTRIES_PER_SLOT)
        shift++;
    struct node *node =
        radix_create(builder, (struct outline){load.first, load.last, keys_below(low, 1, shift),
                                               keys_above(high, 1, shift), shift});
    if (!node)
        return (struct piece){load.last, 0};
    load.appends &= load.count <= (size_t)2 * BUCKET_ENTRIES;
    spread(all_slots(node), room, cut_at_slots(builder, node, load, room));
    return (struct piece){load.last, link_to(node, RADIX)};
}

#endif
