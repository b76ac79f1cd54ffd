/* The ordered queries and the scan of dcveb-adaptive.
 *
 * A leaf that is not frozen is in the tree, and answers for all slots that lead to it. An empty
 * slot answers for its keys if its node is not detached afterwards. So each key is met at a moment
 * of its own (CONTEND_PER_KEY). To go through falling keys, a query complements them, by a `flip`
 * of all ones: its own keys are then those complements.
 */
#ifndef CONTEND_ADAPTIVE_ORDERED_H
#define CONTEND_ADAPTIVE_ORDERED_H

#include "adaptive/leaves.h"
#include "support/scan.h"

#define RISING UINT64_C(0)
#define FALLING UINT64_MAX
/* A scan reads so many slots at most, and then their leaves, each a few turns after it has asked
 * for it. So the leaves' cache misses overlap. */
#define MOST_SLOTS_IN_A_BATCH 128
#define LEAVES_AHEAD 4

enum progress {
    FINISHED,
    GOES_ON,
    HELD_UP /* by a change of shape */
};

/* In the query's keys. */
ALWAYS_INLINE uint64_t end_of(struct node *node, size_t index, uint64_t flip) {
    return flip ? ~slot_low(node, index) : slot_last(node, index);
}

/* The farthest slot of its group that, like all on the way, holds what this one does. */
ALWAYS_INLINE size_t end_of_run(struct place place, uint64_t flip) {
    struct stretch ahead = group_around(place.node, place.index);
    *(flip ? &ahead.last : &ahead.first) = place.index;
    struct stretch run = run_around(ahead, place.index, place.link);
    return flip ? run.first : run.last;
}

/* The farthest slot before the next group that has a child. `index` ends a group. */
ALWAYS_INLINE size_t end_of_empty_groups(struct node *node, size_t index, uint64_t flip) {
    size_t group = index / GROUP_SLOTS, words = summary_words(node->size);
    uint64_t ahead = flip ? summary_bit(group) - 1 : ~UINT64_C(1) << group % 64;
    for (size_t word = group / 64; word < words; word += flip | 1, ahead = UINT64_MAX) {
        ahead &= atomic_load_explicit(summary_word(node, 64 * word), memory_order_seq_cst);
        if (ahead && flip)
            return (64 * word + 64 - (size_t)__builtin_clzll(ahead)) * GROUP_SLOTS;
        if (ahead)
            return (64 * word + (size_t)__builtin_ctzll(ahead)) * GROUP_SLOTS - 1;
    }
    return flip ? 0 : node->size - 1;
}

ALWAYS_INLINE enum progress pass_gap(struct place place, struct scan *scan, uint64_t flip) {
    struct node *node = place.node;
    bool has_summary = node->kind == RADIX;
    struct stretch group = group_around(node, place.index);
    size_t index = has_summary && !summary_has(node, place.index / GROUP_SLOTS)
                       ? (flip ? group.first : group.last)
                       : end_of_run(place, flip);
    if (has_summary && (index + !flip) % GROUP_SLOTS == 0)
        index = end_of_empty_groups(node, index, flip);
    return is_detached(node) ? HELD_UP : scan_pass(scan, end_of(node, index, flip));
}

/* A vacant cell's entry is overwritten by the next, which spares a branch. */
ALWAYS_INLINE enum progress scan_block(struct block *block, struct scan *scan, uint64_t flip) {
    uint64_t key = scan->next, end = least_of(key | (BLOCK_KEYS - 1), scan->last), cell;
    struct contend_entry *out = scan->entries + scan->count, *full = scan->entries + scan->capacity;
    while ((cell = cell_of(block, key ^ flip)) != CLOSED) {
        *out = (struct contend_entry){key, ~cell};
        out += cell != VACANT;
        if (key == end || out == full)
            break;
        key++;
    }
    scan->count = (size_t)(out - scan->entries);
    scan->next = key;
    return cell == CLOSED ? HELD_UP : scan_pass(scan, key) && out < full;
}

ALWAYS_INLINE enum progress nearest_in_bucket(struct place place, struct scan *scan,
                                              uint64_t flip) {
    struct bucket *bucket = bucket_of(place.link);
    bucket_prefetch(bucket);
    uint64_t state = state_of(bucket), least = UINT64_MAX;
    unsigned best = 0, found = 0;
    for (uint64_t present = state & PRESENT; present; present &= present - 1) {
        unsigned index = (unsigned)__builtin_ctzll(present);
        uint64_t distance = (key_at(bucket, index) ^ flip) - scan->next;
        best = distance <= least ? index : best;
        least = least_of(least, distance);
        found = 1;
    }
    *scan->entries = (struct contend_entry){scan->next + least, value_at(bucket, best)};
    if (!still_holds(bucket, state))
        return HELD_UP;
    scan->count = found && least <= ~scan->next;
    return !scan->count && scan_pass(scan, end_of(place.node, end_of_run(place, flip), flip));
}

/* For a scan of one entry, without a last key. */
ALWAYS_INLINE void find_nearest(struct node *holder, struct scan *scan, uint64_t flip) {
    struct backoff backoff = {0};
    for (enum progress progress = GOES_ON; progress != FINISHED;) {
        struct place place = locate(holder, scan->next ^ flip, NULL);
        if (kind_of(place.link) == BUCKET)
            progress = nearest_in_bucket(place, scan, flip);
        else
            progress = place.link ? scan_block(block_of(place.link), scan, flip)
                                  : pass_gap(place, scan, flip);
        if (progress == HELD_UP)
            backoff_wait(&backoff);
    }
}

/* It passes the keys only up to the last that it takes. Most buckets go straight into the answer.
 */
ALWAYS_INLINE enum progress scan_bucket(struct bucket *bucket, struct scan *scan) {
    struct contend_entry spare[BUCKET_ENTRIES], *out = scan->entries + scan->count;
    struct contend_entry *read = scan->capacity - scan->count > BUCKET_ENTRIES ? out : spare;
    uint64_t state = state_of(bucket);
    unsigned count = bucket_read(bucket, state, read);
    if (__builtin_expect(!still_holds(bucket, state), false))
        return HELD_UP;
    if (!(state & SORTED))
        bucket_sort(bucket, state, read, count);
    if (read == out && count > 0 && out->key >= scan->next && out[count - 1].key <= scan->last) {
        scan->count += count;
        return scan_pass(scan, out[count - 1].key);
    }
    for (unsigned i = 0; i < count; i++)
        if (read[i].key >= scan->next && !scan_add(scan, read[i].key, read[i].value))
            return FINISHED;
    return GOES_ON;
}

/* As scan_block, with fewer tests, if the scan wants all of the block. */
ALWAYS_INLINE enum progress scan_whole_block(struct block *block, struct scan *scan) {
    uint64_t first = scan->next;
    if (first % BLOCK_KEYS != 0 || scan->last - first < BLOCK_KEYS - 1 ||
        scan->capacity - scan->count <= BLOCK_KEYS)
        return scan_block(block, scan, RISING);
    struct contend_entry *out = scan->entries + scan->count;
#pragma GCC unroll 16
    for (unsigned i = 0; i < BLOCK_KEYS; i++) {
        uint64_t cell = cell_of(block, i);
        if (__builtin_expect(cell == CLOSED, false))
            return HELD_UP;
        *out = (struct contend_entry){first + i, ~cell};
        out += cell != VACANT;
    }
    scan->count = (size_t)(out - scan->entries);
    return scan_pass(scan, first + BLOCK_KEYS - 1);
}

/* The different links of some slots, with the first slot of each. */
struct batch {
    size_t count, end;
    uintptr_t links[MOST_SLOTS_IN_A_BATCH];
    uint32_t indices[MOST_SLOTS_IN_A_BATCH];
};

/* About as many slots as the scan still needs. */
ALWAYS_INLINE void read_batch(struct batch *batch, struct place place, const struct scan *scan) {
    struct node *node = place.node;
    size_t room = scan->capacity - scan->count;
    size_t slots = is_block(place.link)  ? room / (BLOCK_KEYS / 4)
                   : node->kind == RADIX ? room / (BUCKET_ENTRIES / 6 + 1)
                                         : room / (BUCKET_ENTRIES / 2);
    batch->end = least_of(place.index + least_of(slots + 2, MOST_SLOTS_IN_A_BATCH), node->size);
    if (scan->last < node->last)
        batch->end = least_of(batch->end, index_of(node, scan->last) + 1);
    size_t count = 0, end = batch->end;
    bool is_radix = node->kind == RADIX;
    uintptr_t previous = 0;
    for (size_t index = place.index; index < end; index++) {
        uintptr_t link = follow(is_radix ? radix_slot(node, index) : slot_at(node, index));
        batch->links[count] = link;
        batch->indices[count] = (uint32_t)index;
        count += (link != previous) & (link != 0);
        previous = link;
    }
    batch->count = count;
}

ALWAYS_INLINE void leaf_prefetch(uintptr_t link) {
    for (size_t line = 0; line < 5; line++)
        __builtin_prefetch((const void *)(link + line * CACHE_LINE));
    for (size_t line = 5; is_block(link) && line < 8; line++)
        __builtin_prefetch((const void *)(link + line * CACHE_LINE));
}

ALWAYS_INLINE enum progress scan_batch(struct place place, struct scan *scan) {
    struct batch batch;
    leaf_prefetch(place.link);
    read_batch(&batch, place, scan);
    if (is_detached(place.node))
        return HELD_UP;
    for (size_t i = 1; i < least_of(LEAVES_AHEAD, batch.count); i++)
        leaf_prefetch(batch.links[i]);
    for (size_t i = 0; i < batch.count; i++) {
        uintptr_t link = batch.links[i];
        enum progress progress = GOES_ON;
        if (i + LEAVES_AHEAD < batch.count)
            leaf_prefetch(batch.links[i + LEAVES_AHEAD]);
        if (kind_of(link) == BUCKET) {
            progress = scan_bucket(bucket_of(link), scan);
        } else if (scan->next <= slot_last(place.node, batch.indices[i])) {
            scan->next = most_of(scan->next, slot_low(place.node, batch.indices[i]));
            if (is_node(link))
                return GOES_ON;
            progress = scan_whole_block(block_of(link), scan);
        } else if (is_node(link)) {
            return GOES_ON;
        }
        if (progress != GOES_ON)
            return progress;
    }
    uint64_t last = slot_last(place.node, batch.end - 1);
    return last < scan->next || scan_pass(scan, last);
}

ALWAYS_INLINE void scan_from(struct node *holder, struct scan *scan) {
    struct backoff backoff = {0};
    for (enum progress progress = GOES_ON; progress != FINISHED;) {
        struct place place = locate(holder, scan->next, NULL);
        progress = place.link ? scan_batch(place, scan) : pass_gap(place, scan, RISING);
        if (progress == HELD_UP)
            backoff_wait(&backoff);
    }
}

#endif
