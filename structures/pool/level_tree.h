/* The balanced tree of level arrays (Manber, section 4.1): a sequence of blocks that grows at its
 * end, shrinks at either end and splits in two, each in constant time.
 *
 *     position 0     the second root of a "2-roots tree", kept outside the arrays
 *     position 1     level 0    [a]
 *     positions 2-3  level 1    [b c]
 *     positions 4-7  level 2    [d e f g]        b's sons are d and f; c's are e and g
 *
 * The sons of node i in a level of width w are nodes i and i + w of the next. So one subtree of the
 * root has the even positions and the other the odd ones, and they differ by at most one node
 * however full the first and last levels are. A split makes those subtrees the two trees, by
 * halving the positions and doubling the stride; each gets one of the roots as its position 0.
 *
 * The halves go on sharing the arrays, each using only its own nodes. A tree that starts a level
 * allocates an array of its own width. An array counts the nodes in use by all trees, and whoever
 * takes out the last one frees it, so a split has no counts to adjust.
 */
#ifndef CONTEND_POOL_LEVEL_TREE_H
#define CONTEND_POOL_LEVEL_TREE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

struct block;
struct level;

/* One tree's share of a level array: every stride-th node, starting at offset. */
struct row {
    struct level *level;
    size_t offset, stride;
};

struct tree_node {
    struct block *block;
    struct level *sons; /* valid while the node has a son */
};

struct level {
    atomic_size_t used;
    size_t width;
    struct row fathers; /* the last row of the tree that started this level */
    struct tree_node nodes[];
};

/* Holds the positions from first to before end. All zeros is the empty tree. */
struct level_tree {
    size_t first, end;
    struct block *second_root;
    struct row top, bottom; /* the first and last rows, if any position above 0 is held */
};

static inline size_t tree_size(const struct level_tree *tree) {
    return tree->end - tree->first;
}

/* The width of the level of a position above 0, which is also that level's first position. */
static inline size_t width_at(size_t position) {
    return (size_t)1 << (63 - __builtin_clzll(position));
}

static inline struct tree_node *row_node(struct row row, size_t index) {
    // NOLINTNEXTLINE(clang-analyzer-unix.Malloc): a level with a node in use is never the spare
    return &row.level->nodes[row.offset + index * row.stride];
}

static inline struct tree_node *node_at(struct row row, size_t position) {
    return row_node(row, position - width_at(position));
}

static inline struct row row_above(struct row row) {
    struct row fathers = row.level->fathers;
    return (struct row){fathers.level, fathers.offset + row.offset * fathers.stride,
                        row.stride * fathers.stride};
}

static inline struct row row_below(struct row row) {
    struct level *sons = row_node(row, 0)->sons;
    return (struct row){sons, (row.offset - sons->fathers.offset) / sons->fathers.stride,
                        row.stride / sons->fathers.stride};
}

static inline struct row row_half(struct row row, size_t parity) {
    return (struct row){row.level, row.offset + parity * row.stride, 2 * row.stride};
}

/* `spare` keeps the array that was emptied last, for a size that hovers at the start of a level. */
static inline struct level *level_start(size_t width, struct row fathers, struct level **spare) {
    struct level *level = *spare;
    if (level && level->width == width)
        *spare = NULL;
    else
        level = malloc(sizeof *level + width * sizeof *level->nodes);
    if (!level)
        return NULL;
    atomic_init(&level->used, 0);
    level->width = width;
    level->fathers = fathers;
    return level;
}

static inline struct block *node_take(struct row row, size_t position, struct level **spare) {
    struct block *block = node_at(row, position)->block;
    /* Orders every tree's use of the array before its reuse by the tree that empties it. */
    if (atomic_fetch_sub_explicit(&row.level->used, 1, memory_order_acq_rel) == 1) {
        free(*spare);
        *spare = row.level;
    }
    return block;
}

/* Only for a tree that has lost nothing to tree_take_first. False if there is no memory. */
static inline bool tree_append(struct level_tree *tree, struct block *block, struct level **spare) {
    size_t position = tree->end;
    if (position == 0) {
        *tree = (struct level_tree){.end = 1, .second_root = block};
        return true;
    }
    size_t width = width_at(position);
    if (position == width) {
        struct level *level = level_start(width, tree->bottom, spare);
        if (!level)
            return false;
        tree->bottom = (struct row){level, 0, 1};
    }
    if (position == 1)
        tree->top = tree->bottom;
    else if (position - width < width / 2)
        row_node(row_above(tree->bottom), position - width)->sons = tree->bottom.level;
    node_at(tree->bottom, position)->block = block;
    atomic_fetch_add_explicit(&tree->bottom.level->used, 1, memory_order_relaxed);
    tree->end++;
    return true;
}

/* Only for a tree that is not empty, and has lost nothing to tree_take_first. */
static inline struct block *tree_take_last(struct level_tree *tree, struct level **spare) {
    size_t position = --tree->end;
    if (position == 0)
        return tree->second_root;
    struct row row = tree->bottom;
    if (position > 1 && position == width_at(position))
        tree->bottom = row_above(row);
    return node_take(row, position, spare);
}

/* Only for a tree that is not empty. */
static inline struct block *tree_take_first(struct level_tree *tree, struct level **spare) {
    size_t position = tree->first++;
    if (position == 0)
        return tree->second_root;
    struct row row = tree->top;
    if (tree->first < tree->end && tree->first == width_at(tree->first))
        tree->top = row_below(row);
    return node_take(row, position, spare);
}

/* The even or the odd positions as a tree, but for its second root. */
static inline struct level_tree subtree(const struct level_tree *tree, size_t parity) {
    struct level_tree half = {.first = (tree->first + 1 - parity) / 2,
                              .end = (tree->end + 1 - parity) / 2};
    size_t first_in_array = half.first ? half.first : 1;
    if (first_in_array >= half.end)
        return half;
    /* The first or the last row may have nothing of this parity. */
    struct row top = tree->top, bottom = tree->bottom;
    if (width_at(2 * first_in_array) != width_at(tree->first ? tree->first : 1))
        top = row_below(top);
    if (width_at(2 * (half.end - 1)) != width_at(tree->end - 1))
        bottom = row_above(bottom);
    half.top = row_half(top, parity);
    half.bottom = row_half(bottom, parity);
    return half;
}

/* Returns half of the tree and leaves it the other, both in their old order. If the size is odd,
 * `larger` says which is returned. */
static inline struct level_tree tree_split(struct level_tree *tree, bool larger,
                                           struct level **spare) {
    struct level_tree halves[2] = {subtree(tree, 0), subtree(tree, 1)};
    halves[0].second_root = tree->second_root;
    if (tree->first <= 1 && tree->end > 1)
        halves[1].second_root = node_take(tree->top, 1, spare);
    size_t given = (tree_size(&halves[1]) > tree_size(&halves[0])) == larger;
    *tree = halves[!given];
    return halves[given];
}

#endif
