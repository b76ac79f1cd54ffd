/* Checks a segment at rest, and visits its elements from the oldest to the newest. */
#ifndef CONTEND_POOL_SEGMENT_INSPECT_H
#define CONTEND_POOL_SEGMENT_INSPECT_H

#include "pool/segment.h"

#include <contend/pool.h>

static inline bool is_same_row(struct row one, struct row other) {
    return one.level == other.level && one.offset == other.offset && one.stride == other.stride;
}

static inline const char *span_inspect(struct span span, contend_element_visitor *visit,
                                       void *context) {
    if (!span.block)
        return span.low || span.high || span.limit ? "a span has no block" : NULL;
    if (span.low < span.block->elements || span.low > span.high || span.high > span.limit ||
        span.limit > span.block->elements + BLOCK_ELEMENTS)
        return "a span is not inside its block";
    size_t holders = atomic_load_explicit(&span.block->holders, memory_order_relaxed);
    if (holders == 0 || (holders > 1 && span.limit - span.low == BLOCK_ELEMENTS))
        return "a block miscounts its holders";
    for (const uint64_t *element = span.low; visit && element < span.high; element++)
        visit(context, *element);
    return NULL;
}

static inline const char *tree_inspect(const struct level_tree *tree,
                                       contend_element_visitor *visit, void *context) {
    struct row row = tree->top;
    for (size_t position = tree->first; position < tree->end; position++) {
        struct block *block = tree->second_root;
        if (position > 0) {
            size_t width = width_at(position);
            if (position == width && position > 1 && position > tree->first) {
                struct row above = row;
                row = row_below(above);
                if (!is_same_row(row_above(row), above))
                    return "a level's fathers are not the level above it";
            }
            if (row.offset >= row.stride || row.stride * width != row.level->width)
                return "a level has the wrong width";
            if (atomic_load_explicit(&row.level->used, memory_order_relaxed) == 0)
                return "a level in use counts no nodes";
            if (position == tree->end - 1 && !is_same_row(row, tree->bottom))
                return "a tree does not end at its last level";
            block = node_at(row, position)->block;
        }
        const char *fault = span_inspect(span_of_block(block, BLOCK_ELEMENTS), visit, context);
        if (fault)
            return fault;
    }
    return NULL;
}

static inline const char *segment_inspect(const struct segment *segment,
                                          contend_element_visitor *visit, void *context) {
    const struct span *back = &segment->back;
    size_t blocks = segment_blocks(segment);
    if (segment->front.block && span_size(&segment->front) == 0)
        return "an empty front keeps its block";
    if (blocks > 0 && back->block && back->limit - back->low != BLOCK_ELEMENTS)
        return "a part block follows a tree";
    if (segment->spare_level && segment->spare_level->width > 2 * blocks)
        return "a spare level is too wide for its segment";
    const char *fault = span_inspect(segment->front, visit, context);
    if (!fault)
        fault = tree_inspect(&segment->leaving, visit, context);
    if (!fault)
        fault = tree_inspect(&segment->arriving, visit, context);
    return fault ? fault : span_inspect(*back, visit, context);
}

#endif
