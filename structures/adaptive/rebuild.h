/* Replaces the leaves of some locked slots: freezes them, builds their successors, and publishes
 * those. If that cannot be done, it thaws the leaves and nothing has changed. */
#ifndef CONTEND_ADAPTIVE_REBUILD_H
#define CONTEND_ADAPTIVE_REBUILD_H

#include "adaptive/build.h"

/* Enough for any one leaf and a new entry. */
#define ENTRIES_ON_STACK ((size_t)BLOCK_KEYS + 1)
/* For cutting so many entries, beside the other children of a pivot node. */
#define PIECES_FOR(entries) (2 * (entries) + MOST_PIVOT_SLOTS + 2 * DENSE_SPAN / BLOCK_KEYS)

static inline size_t bytes_of(uintptr_t link) {
    if (kind_of(link) == BUCKET)
        return bucket_bytes(capacity_in(state_of(bucket_of(link))));
    return is_block(link) ? sizeof(struct block)
                          : node_bytes(kind_of(link), ((struct node *)address_of(link))->size);
}

/* The node is locked, and its replacement is about to appear. */
static inline void retire_node(struct epoch_thread *thread, struct node *node) {
    atomic_store_explicit(&node->detached, true, memory_order_seq_cst);
    epoch_retire(thread, &node->retired, node_bytes(node->kind, node->size));
}

/* Frees the tags of new blocks, before anything that was made is published. */
static inline void keep_made(struct builder *builder) {
    for (struct retired *next; builder->made; builder->made = next) {
        next = builder->made->next;
        if (is_block_tag(builder->made))
            free(builder->made);
    }
}

static inline size_t freeze_bucket(struct bucket *bucket, struct contend_entry *entries) {
    uint64_t state = state_of(bucket);
    for (struct backoff backoff = {0}; !change_state(bucket, state, state | FROZEN);) {
        backoff_wait(&backoff);
        state = state_of(bucket);
    }
    return bucket_read(bucket, state, entries);
}

static inline size_t freeze_block(struct block *block, uint64_t low,
                                  struct contend_entry *entries) {
    size_t count = 0;
    for (unsigned i = 0; i < BLOCK_KEYS; i++) {
        uint64_t cell = atomic_exchange_explicit(&block->cells[i], CLOSED, memory_order_seq_cst);
        if (cell != VACANT)
            entries[count++] = (struct contend_entry){low + i, ~cell};
    }
    return count;
}

static inline size_t freeze(struct stretch source, struct contend_entry *entries) {
    size_t count = 0;
    for (uintptr_t link; (link = next_child(&source));)
        count += kind_of(link) == BUCKET
                     ? freeze_bucket(bucket_of(link), entries + count)
                     : freeze_block(block_of(link), slot_low(source.node, source.first - 1),
                                    entries + count);
    return count;
}

static __attribute__((cold)) void thaw(struct stretch source, const struct contend_entry *entries,
                                       size_t count) {
    for (size_t i = 0; i < count; i++) {
        uintptr_t link = link_at(source.node, index_of(source.node, entries[i].key));
        if (is_block(link))
            change_cell(block_of(link), entries[i].key, CLOSED, ~entries[i].value);
    }
    for (uintptr_t link; (link = next_child(&source));) {
        if (kind_of(link) == BUCKET)
            atomic_fetch_and_explicit(&bucket_of(link)->state, ~FROZEN, memory_order_seq_cst);
        for (unsigned key = 0; is_block(link) && key < BLOCK_KEYS; key++)
            change_cell(block_of(link), key, CLOSED, VACANT);
    }
}

/* Returns how many entries the leaves may hold, and makes an empty tag for each block. */
static inline size_t survey(struct stretch source, struct builder *tags) {
    size_t count = 0;
    for (uintptr_t link; (link = next_child(&source));) {
        count += is_block(link) ? BLOCK_KEYS : BUCKET_ENTRIES;
        if (is_block(link))
            note_made(tags, calloc(1, sizeof(struct block_tag)));
    }
    return count;
}

static inline void retire_leaves(struct epoch_thread *thread, struct stretch source,
                                 struct builder *tags) {
    for (uintptr_t link; (link = next_child(&source));) {
        struct retired *object = is_block(link) ? tags->made : address_of(link);
        if (is_block(link)) {
            tags->made = object->next;
            ((struct block_tag *)object)->block = block_of(link);
        }
        epoch_retire(thread, object, bytes_of(link));
    }
}

/* An update that a leaf has no room for. */
struct change {
    struct contend_entry entry;
    bool replaces; /* the value of a present key; else it inserts an absent one */
};

/* Copies the entries with the change made. False if it is to be refused. */
static inline bool apply(struct load *load, struct contend_entry *copy,
                         const struct change *change) {
    size_t place = change->entry.key ? end_of_keys(*load, 0, change->entry.key - 1) : 0;
    bool is_present = place < load->count && load->entries[place].key == change->entry.key;
    size_t later = load->count - place - is_present;
    memcpy(copy, load->entries, place * sizeof *copy);
    copy[place] = change->entry;
    memcpy(copy + place + 1, load->entries + place + is_present, later * sizeof *copy);
    *load = (struct load){copy, place + 1 + later, load->first, load->last,
                          later == 0 && place >= BUCKET_ENTRIES};
    return is_present == change->replaces;
}

/* What becomes of the entries. */
enum form {
    IN_PLACE,   /* children for the same slots */
    NEW_PIVOTS, /* children in a copy of their pivot node */
    NEW_RADIX   /* a radix node in place of their whole node */
};

/* `above` has the locked slots that lead to the node, unless the form is IN_PLACE. */
struct site {
    struct stretch slots, above;
    enum form form;
};

static inline size_t build_pieces(struct builder *builder, struct site site, struct load load,
                                  struct piece *pieces) {
    struct node *node = site.slots.node;
    if (site.form == NEW_RADIX && load.count > BUCKET_ENTRIES) {
        pieces[0] = build_radix(builder, load, pieces);
        return 1;
    }
    if (node->kind == RADIX)
        return cut_at_slots(builder, node, load, pieces);
    bool is_crowd = load.count > BUCKET_ENTRIES;
    if (site.form == IN_PLACE) {
        pieces[0] = is_crowd ? build_crowd(builder, load, pieces) : build_bucket(builder, load);
        return 1;
    }
    size_t count = add_pieces_of(pieces, 0, node, 0, site.slots.first);
    if (is_crowd && (suits_block(load) || is_dense(load))) {
        pieces[count] = build_crowd(builder, load, pieces + count);
        count++;
    } else if (load.count == 0) {
        count = add_piece(pieces, count, (struct piece){load.last, 0});
    } else {
        count += cut_freely(builder, load, pieces + count);
    }
    count = add_pieces_of(pieces, count, node, site.slots.last + 1, node->size);
    build_pivots(builder, node->level, node->first, pieces, count);
    return 1;
}

/* A new key's bucket takes several empty slots. If another came first, a scan could find the key
 * through it while a get still finds none. */
static inline void fill_own_slot(struct node *node, uint64_t key, uintptr_t bucket) {
    size_t index = index_of(node, key);
    spread((struct stretch){node, index, index}, &(struct piece){key, bucket}, 1);
}

/* `frozen` has room for twice the entries that there may be. */
static inline enum attempt rebuild_in(struct epoch_thread *thread, struct site site,
                                      const struct change *change, struct builder *tags,
                                      struct contend_entry *frozen, struct piece *pieces) {
    struct stretch slots = site.slots;
    struct builder builder = {0};
    size_t count = freeze(slots, frozen);
    struct load load = {frozen, count, slot_low(slots.node, slots.first),
                        slot_last(slots.node, slots.last), false};
    bool is_allowed = !change || apply(&load, frozen + count, change);
    size_t made = is_allowed ? build_pieces(&builder, site, load, pieces) : 0;
    if (!is_allowed || builder.failed) {
        discard_made(&builder);
        thaw(slots, frozen, count);
        return is_allowed ? OUT_OF_MEMORY : REFUSED;
    }
    keep_made(&builder);
    retire_leaves(thread, slots, tags);
    if (site.form != IN_PLACE)
        retire_node(thread, slots.node);
    else if (change && !link_at(slots.node, slots.first))
        fill_own_slot(slots.node, change->entry.key, pieces->link);
    spread(site.form == IN_PLACE ? slots : site.above, pieces, made);
    return DONE;
}

/* The slots hold only leaves. `change` may be NULL. */
static enum attempt rebuild(struct epoch_thread *thread, struct site site,
                            const struct change *change) {
    struct contend_entry few_entries[2 * ENTRIES_ON_STACK], *entries = few_entries;
    struct piece few_pieces[PIECES_FOR(ENTRIES_ON_STACK)], *pieces = few_pieces;
    struct builder tags = {0};
    size_t room = survey(site.slots, &tags) + 1;
    if (room > ENTRIES_ON_STACK) {
        entries = malloc(2 * room * sizeof *entries);
        pieces = malloc(PIECES_FOR(room) * sizeof *pieces);
    }
    enum attempt attempt = entries && pieces && !tags.failed
                               ? rebuild_in(thread, site, change, &tags, entries, pieces)
                               : OUT_OF_MEMORY;
    discard_made(&tags);
    if (room > ENTRIES_ON_STACK) {
        free(entries);
        free(pieces);
    }
    return attempt;
}

#endif
