/* A design of ours after Konrad Kułakowski, "Dynamic concurrent van Emde Boas array": a radix tree
 * with summaries, as there, but with compressed paths and nodes and leaves that fit their keys.
 *
 *   holder --> [low | shift | 2^n slots | summary | locks]        node.h
 *                 /   /        |            \
 *            bucket --     [low | ...]      empty
 *         a few entries      /      \
 *         for some slots  block    block                          leaves.h
 *                         64 neighbouring keys each
 *
 * A node covers an aligned range of keys, however far below its parent's slot that lies. A full
 * bucket splits between its slots. If it has only one, the node doubles its slots, or else the
 * bucket becomes a block or a new node. So evenly spread keys, dense or sparse, end up under one
 * wide node, and a call costs about two cache misses. reshape.h has the rules.
 *
 * Invariants
 *   - The slots that lead to a child are neighbours. The range of keys that they give a leaf never
 *     changes, so a leaf that is not frozen holds the truth about them, however it was reached.
 *   - A block hangs from a slot of exactly its keys. A node lies within one slot, or fills several.
 *   - A slot changes only under its group's lock, in a node that is not detached. A leaf is frozen
 *     only under the locks of all its slots, and before any of them changes.
 *   - Locks are taken from parent to child, and within a node in rising order.
 *
 * Linearization. An update takes effect when it changes a bucket's state or a block's cell, or when
 * its key's slot gets the new leaf. Any other outcome does when it reads those. If a search ends in
 * a detached node, the slot that it read was current when the node left, during the call.
 *
 * Progress. Everything blocks: a call waits while its leaf is being replaced, and an update also
 * for an insert in the same bucket. Otherwise a query never waits.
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

ALWAYS_INLINE enum attempt try_to_get(struct place place, uint64_t key, uint64_t *value) {
    if (kind_of(place.link) == BLOCK)
        return block_get(block_of(place.link), key, value);
    return kind_of(place.link) == BUCKET ? bucket_get(bucket_of(place.link), key, value) : REFUSED;
}

ALWAYS_INLINE enum attempt try_to_insert(struct place place, uint64_t key, uint64_t value) {
    if (kind_of(place.link) == BLOCK)
        return block_insert(block_of(place.link), key, value);
    return kind_of(place.link) == BUCKET ? bucket_insert(bucket_of(place.link), key, value)
                                         : NO_ROOM;
}

ALWAYS_INLINE enum attempt try_to_remove(struct place place, uint64_t key) {
    if (kind_of(place.link) == BLOCK)
        return block_remove(block_of(place.link), key);
    return kind_of(place.link) == BUCKET ? bucket_remove(bucket_of(place.link), key) : REFUSED;
}

/* Each of these three ends an operation whose first attempt did not. They are out of line, to keep
 * their registers and stack out of the common case. */

static __attribute__((noinline)) enum contend_result finish_get(struct epoch_thread *thread,
                                                                uint64_t key, uint64_t *value) {
    enum attempt attempt;
    for (struct backoff backoff = {0};
         (attempt = try_to_get(locate(holder_of(thread), key), key, value)) == RETRY;)
        backoff_wait(&backoff);
    epoch_leave_reader(thread);
    return (enum contend_result)attempt;
}

static __attribute__((noinline)) enum contend_result finish_insert(struct epoch_thread *thread,
                                                                   uint64_t key, uint64_t value) {
    enum attempt attempt;
    for (struct backoff backoff = {0};; backoff_wait(&backoff)) {
        struct place place = locate(holder_of(thread), key);
        attempt = try_to_insert(place, key, value);
        if (attempt == NO_ROOM)
            attempt = insert_by_reshaping(thread, place, key, value);
        if (attempt != RETRY)
            break;
    }
    epoch_leave(thread);
    return (enum contend_result)attempt;
}

static __attribute__((noinline)) enum contend_result
finish_remove(struct epoch_thread *thread, uint64_t key, enum attempt attempt) {
    for (struct backoff backoff = {0}; attempt == RETRY;) {
        backoff_wait(&backoff);
        attempt = try_to_remove(locate(holder_of(thread), key), key);
    }
    if (attempt == DONE_BUT_THIN)
        tidy(thread, holder_of(thread), key);
    epoch_leave(thread);
    return attempt == REFUSED ? CONTEND_NO : CONTEND_YES;
}

static enum contend_result get(void *handle, uint64_t key, uint64_t *value) {
    struct node *holder = holder_of(handle);
    epoch_enter(handle);
    enum attempt attempt = try_to_get(locate(holder, key), key, value);
    if (attempt == RETRY)
        return finish_get(handle, key, value);
    epoch_leave_reader(handle);
    return (enum contend_result)attempt;
}

static enum contend_result insert(void *handle, uint64_t key, uint64_t value) {
    struct node *holder = holder_of(handle);
    epoch_enter(handle);
    enum attempt attempt = try_to_insert(locate(holder, key), key, value);
    if (attempt > DONE)
        return finish_insert(handle, key, value);
    epoch_leave_reader(handle);
    return (enum contend_result)attempt;
}

static enum contend_result remove_key(void *handle, uint64_t key) {
    struct node *holder = holder_of(handle);
    epoch_enter(handle);
    enum attempt attempt = try_to_remove(locate(holder, key), key);
    if (attempt > DONE)
        return finish_remove(handle, key, attempt);
    epoch_leave_reader(handle);
    return (enum contend_result)attempt;
}

ALWAYS_INLINE enum contend_result nearest(struct epoch_thread *thread, uint64_t key, uint64_t flip,
                                          struct contend_entry *found) {
    struct contend_entry entry = {0};
    struct scan scan = {key ^ flip, UINT64_MAX, &entry, 1, 0};
    epoch_enter(thread);
    scan_from(holder_of(thread), &scan, flip);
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
    scan_from(holder_of(thread), scan, RISING);
    epoch_leave_reader(thread);
}

DEFINE_SCAN_HOOK(scan_tree)

static void *create(const struct contend_map_options *options) {
    struct epoch_domain *domain = cache_lines_allocate(sizeof *domain + node_bytes(1));
    if (!domain)
        return NULL;
    epoch_init(domain, free, sizeof(struct epoch_thread), options->reclaim_bytes);
    holder_in(domain)->last = UINT64_MAX;
    holder_in(domain)->size = 1;
    return domain;
}

static void free_children(struct node *node) {
    struct stretch rest = all_slots(node);
    for (uintptr_t link; (link = next_child(&rest));) {
        if (kind_of(link) == NODE)
            free_children(node_of(link));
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
            [CONTEND_SCAN] = {CONTEND_PER_KEY, CONTEND_BLOCKING},
        },
    .create = create,
    .destroy = destroy,
    .attach = epoch_attach,
    .detach = epoch_detach,
    .inspect = inspect,
    .get = get,
    .insert = insert,
    .remove = remove_key,
    .successor = successor,
    .predecessor = predecessor,
    .minimum = minimum,
    .maximum = maximum,
    .scan = scan_entries,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = "dcveb-adaptive",
    .summary = "tuned dcvEB array for any keys: compressed paths, and nodes that fit their keys",
    .paper = "after Kułakowski, Dynamic concurrent van Emde Boas array",
    .operations = &operations,
    .counters = counters,
};
