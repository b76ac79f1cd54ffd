/* What all the skip lists are made of: nodes, the list's head, and a thread's handle.
 *
 *   level 2   head -------------------> 30 ---------> NULL
 *   level 1   head ------> 17 --------> 30 ---------> NULL
 *   level 0   head -> 4 -> 17 -> 22 --> 30 -> 41 ---> NULL
 *
 * A node is one allocation with its tower of links: 48 bytes for three keys in four, and 53 on
 * average in mimalloc's size classes. The head's key is never read and NULL ends a level, so no key
 * is reserved. At every moment the keys on each level rise strictly.
 *
 * Links, states and values are read and written sequentially consistently, which lets each list's
 * proof speak of one order of events. Release stores would not do: two threads could each insert a
 * key, and then each fail to find the other's.
 */
#ifndef CONTEND_SKIPLIST_TOWER_H
#define CONTEND_SKIPLIST_TOWER_H

#include "skiplist/node.h"
#include "support/random_level.h"
#include "support/scan.h"

/* For a search whose flags are constants, which fold away only if it is inlined. */
#define SPECIALISED static inline __attribute__((always_inline))

struct skiplist {
    struct epoch_domain domain;
    struct node *head;
    uint64_t seed;
    /* Where searches start. Only a hint while updates run, since any start gives the right answer;
     * at rest the levels above are empty. */
    atomic_uint levels;
};

struct handle {
    struct epoch_thread thread;
    struct level_generator generator;
    bool seeded;
};

/* Where a key belongs on each of the lowest `levels` levels. */
struct path {
    unsigned levels;
    struct node *before[MAX_HEIGHT]; /* the last node with a smaller key, or the head */
    struct node *after[MAX_HEIGHT];  /* the node that followed it, or NULL */
};

static inline struct skiplist *list_of(const struct handle *handle) {
    return (struct skiplist *)handle->thread.domain;
}

static inline enum contend_result answer(bool yes) {
    return yes ? CONTEND_YES : CONTEND_NO;
}

static inline void node_retire(struct handle *handle, struct node *node) {
    epoch_retire(&handle->thread, &node->retired, node_weight(node));
}

static inline uintptr_t link_of(struct node *node, unsigned level) {
    return atomic_load_explicit(&node->next[level], memory_order_seq_cst);
}

/* The lock-free lists set this bit in the links of a node that they remove. */
#define MARK ((uintptr_t)1)

static inline bool is_marked(uintptr_t link) {
    return link & MARK;
}

static inline struct node *target_of(uintptr_t link) {
    return (struct node *)(link & ~MARK);
}

/* For a link that cannot be marked. */
static inline struct node *next_of(struct node *node, unsigned level) {
    return (struct node *)link_of(node, level);
}

static inline bool has_key(const struct node *node, map_key key) {
    return node && keys_are_equal(key_of(node), key);
}

/* A search that stands on `node` goes either right or down. Fetching the node that it would meet
 * below overlaps that cache miss with the one to the right. */
static inline void prefetch_below(struct node *node, unsigned level) {
    if (level > 0) {
        uintptr_t below = atomic_load_explicit(&node->next[level - 1], memory_order_relaxed);
        __builtin_prefetch((const void *)(below + offsetof(struct node, key)));
        /* In a tall tower the link is on another cache line than the key. */
        __builtin_prefetch((const void *)(below + node_bytes(level - 1)));
    }
}

/* How many levels to search, so as to cover a node of this height too. */
static inline unsigned levels_for(struct skiplist *list, unsigned height) {
    unsigned levels = atomic_load_explicit(&list->levels, memory_order_seq_cst);
    return levels > height ? levels : height;
}

/* Where a search that records no path begins to walk. A list of fixed height still reads every
 * empty level, but with one branch for four of them. */
static inline unsigned levels_to_look_up(struct skiplist *list) {
    struct node *head = list->head;
    unsigned levels = levels_for(list, 1);
    while (levels > 4 && !(link_of(head, levels - 1) | link_of(head, levels - 2) |
                           link_of(head, levels - 3) | link_of(head, levels - 4)))
        levels -= 4;
    return levels;
}

/* Call after linking a node. */
static inline void raise_levels(struct skiplist *list, unsigned height) {
    unsigned levels = levels_for(list, 0);
    while (levels < height &&
           !atomic_compare_exchange_weak_explicit(&list->levels, &levels, height,
                                                  memory_order_seq_cst, memory_order_seq_cst))
        continue;
}

/* Drops the top level if three are empty, so that one tall node does not make the list flutter. */
static inline void lower_levels(struct skiplist *list) {
    unsigned levels = levels_for(list, 0);
    if (levels <= 3 || link_of(list->head, levels - 3) || link_of(list->head, levels - 2) ||
        link_of(list->head, levels - 1))
        return;
    /* An inserter links and then reads `levels`; we write `levels` and then read the link. */
    if (atomic_compare_exchange_strong_explicit(&list->levels, &levels, levels - 1,
                                                memory_order_seq_cst, memory_order_seq_cst) &&
        link_of(list->head, levels - 1))
        raise_levels(list, levels);
}

/* The report's find, for lists without marked links. Returns the node with the key, or NULL. It
 * fills `path` unless that is NULL; with `stop_early`, only if it returns NULL. */
SPECIALISED struct node *find_path(struct skiplist *list, map_key key, unsigned height,
                                   bool stop_early, struct path *path) {
    struct node *before = list->head;
    struct node *found = NULL;
    unsigned level = path ? levels_for(list, height) : levels_to_look_up(list);
    if (path)
        path->levels = level;
    do {
        level--;
        struct node *after = next_of(before, level);
        for (; after; after = next_of(before, level)) {
            prefetch_below(before, level);
            if (!key_is_below(key_of(after), key))
                break;
            before = after;
        }
        found = has_key(after, key) ? after : NULL;
        if (stop_early && found)
            break;
        if (path) {
            path->before[level] = before;
            path->after[level] = after;
        }
    } while (level > 0);
    return found;
}

/* The sizes are those of records that begin with a struct skiplist and a struct handle. `levels` is
 * MAX_HEIGHT for a list of fixed height. */
static inline void *skiplist_create(const struct contend_map_options *options, size_t list_bytes,
                                    size_t handle_bytes, unsigned levels) {
    struct skiplist *list = cache_lines_allocate(list_bytes);
    struct node *head = cache_lines_allocate(node_bytes(MAX_HEIGHT));
    if (!list || !head) {
        free(list);
        free(head);
        return NULL;
    }
    epoch_init(&list->domain, node_free, handle_bytes, options->reclaim_bytes);
    list->head = head;
    list->seed = options->seed;
    atomic_init(&list->levels, levels);
    return list;
}

static inline void skiplist_destroy(void *map) {
    struct skiplist *list = map;
    for (struct node *node = list->head, *next; node; node = next) {
        next = target_of(link_of(node, 0));
        node_free(node);
    }
    epoch_finish(&list->domain);
    free(list);
}

static inline void *skiplist_attach(void *map) {
    struct skiplist *list = map;
    struct handle *handle = epoch_attach(&list->domain);
    /* A reused handle carries on, or short-lived threads would all draw the same heights. */
    if (handle && !handle->seeded) {
        handle->generator = level_generator_seeded(list->seed, handle->thread.number);
        handle->seeded = true;
    }
    return handle;
}

#endif
