/* A design of ours after Konrad Kułakowski, "Dynamic concurrent van Emde Boas array". Where keys
 * are evenly spread it is a radix tree with summaries, as there. Where they are not, it is a
 * B+-tree.
 *
 *   holder --> [pivots | up to 64 slots]                                   node.h
 *                /          |           \
 *           bucket       empty      [shift | up to 65,536 slots | summary | locks]
 *        a few entries                 /   /       |            \
 *                                    bucket      block        another node   leaves.h
 *                                for some slots  64 neighbouring keys
 *
 * A radix node finds a key's slot by its bits, and a pivot node by comparing. New nodes have
 * pivots, and turn into radix nodes once their keys have proved even. reshape.h has the rules. No
 * change touches the entries of more than one pivot node, or the slots of more than two nodes.
 *
 * Invariants
 *   - The slots that lead to a child are neighbours. The range of keys that they give it never
 *     changes, so a leaf that is not frozen holds the truth about them, however it was reached.
 *   - A block hangs from a slot of exactly its keys.
 *   - A slot changes only under its group's lock, in a node that is not detached. A leaf that is
 *     replaced is frozen under the locks of all its slots, before any of them changes.
 *   - Locks are taken from parent to child, and within a node in rising order.
 *
 * Linearization. An update takes effect when it changes a bucket's state or value or a block's
 * cell, or when its key's slot gets the new leaf. Any other outcome does when it reads those. If a
 * search ends in a detached node, the slot that it read was current when the node left, during the
 * call.
 *
 * Progress. Everything blocks: a call waits while its leaf is being replaced or sorted, and an
 * update also for another in the same bucket. Otherwise a query never waits.
 *
 * Memory. The thread that replaces a leaf or node retires it.
 */
#include "adaptive/inspect.h"
#include "adaptive/ordered.h"
#include "adaptive/reshape.h"

/* A map is its domain, followed by the holder: a node with one slot for all keys. */
static inline struct node *holder_in(void *map) {
    return (struct node *)((struct epoch_domain *)map + 1);
}

static inline struct node *holder_of(struct epoch_thread *thread) {
    return holder_in(thread->domain);
}

/* A thread that takes a leaf's keys from the least on will soon empty it. So it puts off
 * shrinking that one leaf until it moves on to another, or detaches. */
struct handle {
    struct epoch_thread thread;
    uintptr_t thin_leaf; /* only compared, and 0 for none */
    uint64_t thin_key;
};

static inline struct hand hand_of(struct epoch_thread *thread) {
    return (struct hand){thread, holder_of(thread)};
}

ALWAYS_INLINE enum attempt try_to_get(uintptr_t leaf, uint64_t key, uint64_t *value) {
    if (is_block(leaf))
        return block_get(block_of(leaf), key, value);
    return leaf ? bucket_get(bucket_of(leaf), key, value) : REFUSED;
}

ALWAYS_INLINE enum attempt try_to_insert(uintptr_t leaf, uint64_t key, uint64_t value) {
    if (is_block(leaf))
        return block_insert(block_of(leaf), key, value);
    return leaf ? bucket_insert(bucket_of(leaf), key, value) : NO_ROOM;
}

ALWAYS_INLINE enum attempt try_to_replace(uintptr_t leaf, uint64_t key, uint64_t value) {
    if (is_block(leaf))
        return block_replace(block_of(leaf), key, value);
    return leaf ? bucket_replace(bucket_of(leaf), key, value) : REFUSED;
}

ALWAYS_INLINE enum attempt try_to_remove(uintptr_t leaf, uint64_t key) {
    if (is_block(leaf))
        return block_remove(leaf, key);
    return leaf ? bucket_remove(bucket_of(leaf), key) : REFUSED;
}

/* Each of these three ends an operation whose first attempt did not. They are out of line, to keep
 * their registers and stack out of the common case. */

static __attribute__((noinline)) enum contend_result finish_get(struct epoch_thread *thread,
                                                                uint64_t key, uint64_t *value) {
    enum attempt attempt;
    for (struct backoff backoff = {0};
         (attempt = try_to_get(leaf_for(holder_of(thread), key), key, value)) == RETRY;)
        backoff_wait(&backoff);
    epoch_leave_reader(thread);
    return (enum contend_result)attempt;
}

static __attribute__((noinline)) enum contend_result finish_change(struct epoch_thread *thread,
                                                                   uint64_t key, uint64_t value,
                                                                   bool replaces,
                                                                   enum attempt attempt) {
    for (struct backoff backoff = {0};;) {
        if (attempt == NO_ROOM)
            attempt =
                change_by_reshaping(hand_of(thread), &(struct change){{key, value}, replaces});
        if (attempt != RETRY)
            break;
        backoff_wait(&backoff);
        uintptr_t leaf = leaf_for(holder_of(thread), key);
        attempt = replaces ? try_to_replace(leaf, key, value) : try_to_insert(leaf, key, value);
    }
    epoch_leave(thread);
    return (enum contend_result)attempt;
}

/* Whether the leaf has keys that a thread which removes rising keys will come to next. */
static inline bool has_later_keys(uintptr_t leaf, uint64_t key) {
    if (is_block(leaf))
        return count_line(block_of(leaf), key) > 0 ||
               count_line(block_of(leaf), key + LINE_CELLS) > 0;
    struct span span = span_with(leaf, key);
    return span.low == key && span.high > key;
}

static inline void tidy_after_remove(struct handle *handle, uintptr_t leaf, uint64_t key) {
    if (kind_of(leaf) == BLOCK && kind_due(leaf) == BLOCK)
        return;
    bool can_wait = has_later_keys(leaf, key);
    bool was_waiting = handle->thin_leaf == leaf;
    if (can_wait && handle->thin_leaf && !was_waiting)
        tidy(hand_of(&handle->thread), handle->thin_key);
    if (can_wait || was_waiting) {
        handle->thin_leaf = can_wait ? leaf : 0;
        handle->thin_key = key;
    }
    if (!can_wait)
        tidy(hand_of(&handle->thread), key);
}

static __attribute__((noinline)) enum contend_result
finish_remove(struct handle *handle, uintptr_t leaf, uint64_t key, enum attempt attempt) {
    for (struct backoff backoff = {0}; attempt == RETRY;) {
        backoff_wait(&backoff);
        attempt = try_to_remove(leaf = leaf_for(holder_of(&handle->thread), key), key);
    }
    if (attempt == DONE_BUT_THIN)
        tidy_after_remove(handle, leaf, key);
    epoch_leave(&handle->thread);
    return attempt == REFUSED ? CONTEND_NO : CONTEND_YES;
}

static enum contend_result get(void *handle, uint64_t key, uint64_t *value) {
    struct node *holder = holder_of(handle);
    epoch_enter(handle);
    enum attempt attempt = try_to_get(leaf_for(holder, key), key, value);
    if (attempt == RETRY)
        return finish_get(handle, key, value);
    epoch_leave_reader(handle);
    return (enum contend_result)attempt;
}

static enum contend_result insert(void *handle, uint64_t key, uint64_t value) {
    struct node *holder = holder_of(handle);
    epoch_enter(handle);
    enum attempt attempt = try_to_insert(leaf_for(holder, key), key, value);
    if (attempt > DONE)
        return finish_change(handle, key, value, false, attempt);
    epoch_leave_reader(handle);
    return (enum contend_result)attempt;
}

static enum contend_result replace_value(void *handle, uint64_t key, uint64_t value) {
    struct node *holder = holder_of(handle);
    epoch_enter(handle);
    enum attempt attempt = try_to_replace(leaf_for(holder, key), key, value);
    if (attempt > DONE)
        return finish_change(handle, key, value, true, attempt);
    epoch_leave_reader(handle);
    return (enum contend_result)attempt;
}

static enum contend_result remove_key(void *handle, uint64_t key) {
    struct node *holder = holder_of(handle);
    epoch_enter(handle);
    uintptr_t leaf = leaf_for(holder, key);
    enum attempt attempt = try_to_remove(leaf, key);
    if (attempt > DONE)
        return finish_remove(handle, leaf, key, attempt);
    epoch_leave_reader(handle);
    return (enum contend_result)attempt;
}

static void detach(void *attached) {
    struct handle *handle = attached;
    if (handle->thin_leaf) {
        epoch_enter(attached);
        tidy(hand_of(attached), handle->thin_key);
        epoch_leave_reader(attached);
    }
    handle->thin_leaf = 0;
    epoch_detach(attached);
}

ALWAYS_INLINE enum contend_result nearest(struct epoch_thread *thread, uint64_t key, uint64_t flip,
                                          struct contend_entry *found) {
    struct contend_entry entry = {0};
    struct scan scan = {key ^ flip, UINT64_MAX, &entry, 1, 0};
    epoch_enter(thread);
    find_nearest(holder_of(thread), &scan, flip);
    epoch_leave_reader(thread);
    *found = (struct contend_entry){entry.key ^ flip, entry.value};
    return scan.count ? CONTEND_YES : CONTEND_NO;
}

static enum contend_result successor(void *handle, uint64_t key, struct contend_entry *found) {
    return nearest(handle, key, RISING, found);
}

static enum contend_result predecessor(void *handle, uint64_t key, struct contend_entry *found) {
    return nearest(handle, key, FALLING, found);
}

static enum contend_result minimum(void *handle, struct contend_entry *found) {
    return successor(handle, 0, found);
}

static enum contend_result maximum(void *handle, struct contend_entry *found) {
    return predecessor(handle, UINT64_MAX, found);
}

ALWAYS_INLINE void scan_tree(struct epoch_thread *thread, struct scan *scan) {
    epoch_enter(thread);
    scan_from(holder_of(thread), scan);
    epoch_leave_reader(thread);
}

DEFINE_SCAN_HOOK(scan_tree)

static void *create(const struct contend_map_options *options) {
    struct epoch_domain *domain = cache_lines_allocate(sizeof *domain + node_bytes(NARROW, 1));
    if (!domain)
        return NULL;
    epoch_init(domain, dispose, sizeof(struct handle), options->reclaim_bytes);
    *holder_in(domain) = (struct node){.size = 1, .kind = NARROW, .last = UINT64_MAX};
    fill_narrow((struct narrow_node *)holder_in(domain), &(struct piece){UINT64_MAX, 0}, 1);
    return domain;
}

static void free_children(struct node *node) {
    struct stretch rest = all_slots(node);
    for (uintptr_t link; (link = next_child(&rest));) {
        if (is_node(link))
            free_children(address_of(link));
        free(address_of(link));
    }
}

static void destroy(void *map) {
    free_children(holder_in(map));
    epoch_finish(map);
    free(map);
}

static const char *inspect(void *map, contend_visitor *visit, void *context) {
    return inspect_node(&(struct census){.visit = visit, .context = context}, holder_in(map), 1);
}

static struct census take_census(void *map) {
    struct census census = {0};
    inspect_node(&census, holder_in(map), 1);
    return census;
}

static double count_height(void *map) {
    return (double)take_census(map).height;
}

static double count_nodes(void *map) {
    return (double)take_census(map).objects;
}

static double count_bytes(void *map) {
    return (double)take_census(map).bytes;
}

static const struct contend_counter counters[] = {
    {"height", count_height}, {"nodes", count_nodes}, {"node_bytes", count_bytes}, {0}};

static const struct contend_map operations = {
    .promises =
        {
            [CONTEND_GET] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_SUCCESSOR] = {CONTEND_PER_KEY, CONTEND_BLOCKING},
            [CONTEND_PREDECESSOR] = {CONTEND_PER_KEY, CONTEND_BLOCKING},
            [CONTEND_MINIMUM] = {CONTEND_PER_KEY, CONTEND_BLOCKING},
            [CONTEND_MAXIMUM] = {CONTEND_PER_KEY, CONTEND_BLOCKING},
            [CONTEND_REPLACE_VALUE] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_SCAN] = {CONTEND_PER_KEY, CONTEND_BLOCKING},
        },
    .create = create,
    .destroy = destroy,
    .attach = epoch_attach,
    .detach = detach,
    .inspect = inspect,
    .get = get,
    .insert = insert,
    .remove = remove_key,
    .successor = successor,
    .predecessor = predecessor,
    .minimum = minimum,
    .maximum = maximum,
    .replace_value = replace_value,
    .scan = scan_entries,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = "dcveb-adaptive",
    .summary =
        "tuned dcvEB array for any keys: radix nodes where they are even, and a B+-tree elsewhere",
    .paper = "after Kułakowski, Dynamic concurrent van Emde Boas array",
    .operations = &operations,
    .counters = counters,
};
