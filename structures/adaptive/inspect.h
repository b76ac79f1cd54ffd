/* Walks dcveb-adaptive at rest, in key order, and checks its invariants. */
#ifndef CONTEND_ADAPTIVE_INSPECT_H
#define CONTEND_ADAPTIVE_INSPECT_H

#include "adaptive/rebuild.h"

struct census {
    contend_visitor *visit; /* may be NULL */
    void *context;
    size_t height, objects, bytes;
};

static const char *inspect_bucket(struct census *census, struct bucket *bucket, uint64_t low,
                                  uint64_t last) {
    uint64_t state = state_of(bucket);
    struct contend_entry entries[BUCKET_ENTRIES] = {0};
    if (state & (WRITING | FROZEN))
        return "a bucket is still being written, or frozen";
    if ((state & PRESENT) >> capacity_in(state))
        return "a bucket has entries beyond its capacity";
    unsigned count = bucket_read(bucket, state, entries), index;
    if (count != count_in(state))
        return "a bucket that counts as sorted has a hole";
    if (count > 0 && (entries[0].key < low || entries[count - 1].key > last))
        return "a bucket holds a key of a slot that does not lead to it";
    for (unsigned i = 0; i < count; i++) {
        if (i > 0 && entries[i - 1].key >= entries[i].key)
            return "a bucket is out of order, or holds a key twice";
        if (!bucket_find(bucket, state, entries[i].key, &index))
            return "an entry has the wrong tag";
        if (census->visit)
            census->visit(census->context, entries[i].key, entries[i].value);
    }
    return NULL;
}

static const char *inspect_block(struct census *census, struct block *block, uint64_t low,
                                 uint64_t last) {
    if (low % BLOCK_KEYS != 0 || last - low != BLOCK_KEYS - 1)
        return "a block's slot is not as wide as the block";
    for (unsigned i = 0; i < BLOCK_KEYS; i++) {
        uint64_t cell = cell_of(block, i);
        if (cell == CLOSED)
            return "a block is frozen";
        if (cell != VACANT && census->visit)
            census->visit(census->context, low + i, ~cell);
    }
    return NULL;
}

static const char *inspect_groups(struct node *node) {
    if (is_detached(node))
        return "a node in the tree is marked as detached";
    for (size_t index = 0; index < node->size; index = group_around(node, index).last + 1) {
        struct stretch slots = group_around(node, index);
        if (spinlock_is_held(lock_of(node, index)))
            return "a node is locked";
        if (node->kind == RADIX &&
            summary_has(node, index / GROUP_SLOTS) != (next_child(&slots) != 0))
            return "a summary bit is wrong about whether its group has a child";
    }
    return NULL;
}

static const char *inspect_node(struct census *census, struct node *node, size_t depth);

static const char *inspect_child(struct census *census, uintptr_t link, struct stretch run,
                                 size_t depth) {
    uint64_t low = slot_low(run.node, run.first), last = slot_last(run.node, run.last);
    census->height = depth > census->height ? depth : census->height;
    census->objects++;
    census->bytes += bytes_of(link);
    if (kind_of(link) == BUCKET)
        return inspect_bucket(census, bucket_of(link), low, last);
    if (is_block(link))
        return inspect_block(census, block_of(link), low, last);
    struct node *child = address_of(link);
    if (child->first != low || child->last != last)
        return "a node is not in the slots of its keys";
    return inspect_node(census, child, depth + 1);
}

/* `depth` is that of its children, from 1. */
static const char *inspect_node(struct census *census, struct node *node, size_t depth) {
    const char *broken = depth > 64 ? "the tree is too deep" : inspect_groups(node);
    uint64_t children = 0;
    for (size_t index = 0; !broken && index < node->size; index++) {
        uintptr_t link = link_at(node, index);
        if (!link)
            continue;
        struct stretch run = run_around(all_slots(node), index, link);
        broken = slot_low(node, index) > slot_last(node, index)
                     ? "a slot has no keys"
                     : inspect_child(census, link, run, depth);
        index = run.last;
        children++;
    }
    return broken || node->kind != RADIX || children == children_of(node)
               ? broken
               : "a node miscounts its children";
}

#endif
