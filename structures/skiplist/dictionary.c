/* The concurrent dictionary of Maneesh, Chaitanya and Varikuti, "Concurrent Skip Lists", on their
 * lazy list with both improvements; lazy_list.h has its design. With CACHED, which the build
 * defines as 0 or 1, it is what their last paragraph proposes: updates also maintain arrays of keys
 * and values (sorted_arrays.h), from which keys and values are served in constant time.
 *
 * An update first gets hold of its nodes, by reserving or locking them, and then commits. With
 * CACHED a commit holds the arrays' lock, which is taken last and never held while waiting, and it
 * changes the arrays before the list. So the two agree whenever that lock is free, and an update
 * for whose arrays there is no memory can back out unseen.
 *
 * replace_key reserves a node for the new key, then locks it and the old node, and stores:
 *
 *        old node   new node
 *   1.   LIVE       RESERVED   it gets the value, and its spare link points at the old node
 *   2.   LIVE       ARRIVING   it is now present exactly if the old node is MARKED
 *   3.   MARKED     ARRIVING   the linearization point: one store moves the entry
 *   4.   MARKED     LIVE       only now is the old node unlinked, so the spare link never dangles
 *
 * The locks shut out replace_value and remove. Others wait for a reserved key holding nothing, and
 * its holder waits only for locks, so replace_key adds no deadlock.
 *
 * replace_value takes effect at its store, and with CACHED, keys and values when they hold the
 * lock. A scan and clear meet the keys one by one. size adds up a count from each handle.
 *
 * Departures from the report:
 *  - Its replace_key is a delete and an insert, which loses the entry if putting it back fails.
 *    Ours also draws a new height instead of keeping the old one.
 *  - Its replace_value does not check the mark under the lock, and its `length++` is a race.
 *  - No value stands for "absent".
 *  - It would guard the arrays with a readers-writers lock; here readers hold a snapshot instead.
 */
#define DYNAMIC_HEIGHT 1
#define STOP_EARLY 1

#include "skiplist/census.h"
#include "skiplist/extremes.h"
#include "skiplist/views.h"

struct dictionary {
    struct skiplist list;
    alignas(CACHE_LINE) struct spinlock arrays_lock;
    struct sorted_arrays arrays;
};

struct dictionary_handle {
    struct handle handle;
    _Atomic int64_t balance; /* insertions less removals; only its thread writes it */
    union {
        struct copied_view copied;
        struct cached_view cached;
    };
};

static struct dictionary *dictionary_of(void *handle) {
    return (struct dictionary *)list_of(handle);
}

static struct sorted_arrays *begin_commit(void *handle) {
    if (CACHED)
        spinlock_acquire(&dictionary_of(handle)->arrays_lock);
    return &dictionary_of(handle)->arrays;
}

static void end_commit(void *handle) {
    if (CACHED)
        spinlock_release(&dictionary_of(handle)->arrays_lock);
}

/* Call before the state's store, which then makes the count visible by the time we return. */
static void count_entries(struct dictionary_handle *self, int64_t change) {
    int64_t balance = atomic_load_explicit(&self->balance, memory_order_relaxed);
    atomic_store_explicit(&self->balance, balance + change, memory_order_relaxed);
}

static uint64_t total_entries(struct skiplist *list) {
    int64_t total = 0;
    for (struct epoch_thread *thread =
             atomic_load_explicit(&list->domain.threads, memory_order_acquire);
         thread; thread = thread->next)
        total += atomic_load_explicit(&((struct dictionary_handle *)thread)->balance,
                                      memory_order_seq_cst);
    /* We may have read a removal's count, but not that of the insertion before it. */
    return total > 0 ? (uint64_t)total : 0;
}

/* Removes a locked node that is not present. */
static void discard(void *handle, struct node *node) {
    struct path path;
    path.levels = 0;
    set_state(node, MARKED);
    unlink_node(handle, node, &path);
}

static enum contend_result insert(void *handle, uint64_t key, uint64_t value) {
    struct node *node;
    epoch_enter(handle);
    enum contend_result result = reserve(handle, key, value, 0, &node);
    if (result == CONTEND_YES) {
        begin_commit(handle);
        if (CACHED && !arrays_insert(&dictionary_of(handle)->arrays, key, value)) {
            result = CONTEND_NO_MEMORY;
        } else {
            count_entries(handle, 1);
            set_state(node, LIVE);
        }
        end_commit(handle);
        if (result != CONTEND_YES) {
            spinlock_acquire(&node->lock);
            discard(handle, node);
        }
    }
    epoch_leave(handle);
    return result;
}

static enum contend_result commit_removal(void *handle, struct sorted_arrays *arrays,
                                          struct node *node) {
    if (state_of(node) != LIVE)
        return CONTEND_NO;
    if (CACHED && !arrays_remove(arrays, node->key))
        return CONTEND_NO_MEMORY;
    count_entries(handle, -1);
    set_state(node, MARKED);
    return CONTEND_YES;
}

static enum contend_result remove_key(void *handle, uint64_t key) {
    enum contend_result result = CONTEND_NO;
    struct path path;
    epoch_enter(handle);
    struct node *node = find(list_of(handle), key, 1, &path);
    if (node) {
        spinlock_acquire(&node->lock);
        result = commit_removal(handle, begin_commit(handle), node);
        end_commit(handle);
        if (result == CONTEND_YES)
            unlink_node(handle, node, &path);
        else
            spinlock_release(&node->lock);
    }
    epoch_leave(handle);
    return result;
}

static enum contend_result commit_value(struct sorted_arrays *arrays, struct node *node,
                                        uint64_t value) {
    if (state_of(node) != LIVE)
        return CONTEND_NO;
    if (CACHED && !arrays_replace_value(arrays, node->key, value))
        return CONTEND_NO_MEMORY;
    atomic_store_explicit(&node->value, value, memory_order_seq_cst);
    return CONTEND_YES;
}

static enum contend_result replace_value(void *handle, uint64_t key, uint64_t value) {
    enum contend_result result = CONTEND_NO;
    epoch_enter(handle);
    struct node *node = look_up(list_of(handle), key);
    if (node) {
        spinlock_acquire(&node->lock);
        result = commit_value(begin_commit(handle), node, value);
        end_commit(handle);
        spinlock_release(&node->lock);
    }
    epoch_leave_reader(handle);
    return result;
}

static enum contend_result commit_move(struct sorted_arrays *arrays, struct node *from,
                                       struct node *to) {
    if (state_of(from) != LIVE)
        return CONTEND_NO;
    uint64_t value = value_of(from);
    if (CACHED && !arrays_replace_key(arrays, from->key, to->key, value))
        return CONTEND_NO_MEMORY;
    /* Relaxed, because nobody reads these before seeing the state that follows. */
    atomic_store_explicit(&to->value, value, memory_order_relaxed);
    atomic_store_explicit(&to->next[to->height], (uintptr_t)from, memory_order_relaxed);
    set_state(to, ARRIVING);
    set_state(from, MARKED);
    set_state(to, LIVE);
    return CONTEND_YES;
}

static enum contend_result replace_key(void *handle, uint64_t key, uint64_t new_key) {
    if (key == new_key)
        return CONTEND_NO;
    epoch_enter(handle);
    struct node *from = look_up(list_of(handle), key);
    struct node *to;
    enum contend_result result = from ? reserve(handle, new_key, 0, 1, &to) : CONTEND_NO;
    if (result == CONTEND_YES) {
        spinlock_acquire(key > new_key ? &from->lock : &to->lock);
        spinlock_acquire(key > new_key ? &to->lock : &from->lock);
        result = commit_move(begin_commit(handle), from, to);
        end_commit(handle);
        spinlock_release(result == CONTEND_YES ? &to->lock : &from->lock);
        discard(handle, result == CONTEND_YES ? from : to);
    }
    epoch_leave(handle);
    return result;
}

/* Removing the keys from the arrays one by one could run out of memory half way. So they all go in
 * one commit, and their nodes are left CLEARED for a sweep. */
static void clear_arrays(void *handle) {
    epoch_enter(handle);
    struct sorted_arrays *arrays = begin_commit(handle);
    struct chunk *root = arrays->root;
    arrays->root = NULL;
    for (struct node *node = next_of(list_of(handle)->head, 0); node; node = next_of(node, 0)) {
        if (state_of(node) == LIVE) {
            count_entries(handle, -1);
            set_state(node, CLEARED);
        }
    }
    end_commit(handle);
    epoch_leave_reader(handle);
    chunk_release(root);
}

/* Deals with the first node from `*key` on, and moves `*key` past it. False at the end. */
static bool sweep_one(void *handle, uint64_t *key) {
    struct path path;
    find(list_of(handle), *key, 1, &path);
    struct node *node = path.after[0];
    if (!node)
        return false;
    spinlock_acquire(&node->lock);
    if (state_of(node) == (CACHED ? CLEARED : LIVE)) {
        if (!CACHED)
            count_entries(handle, -1);
        set_state(node, MARKED);
        unlink_node(handle, node, &path);
    } else {
        spinlock_release(&node->lock);
    }
    *key = node->key + 1;
    return *key != 0;
}

static enum contend_result clear(void *handle) {
    if (CACHED)
        clear_arrays(handle);
    uint64_t key = 0;
    /* An epoch for each node, so that memory comes back as we go. */
    for (bool more = true; more;) {
        epoch_enter(handle);
        more = sweep_one(handle, &key);
        epoch_leave(handle);
    }
    return CONTEND_YES;
}

static enum contend_result size(void *handle, uint64_t *count) {
    *count = total_entries(list_of(handle));
    return CONTEND_YES;
}

static enum contend_result open_view(void *handle, bool of_values, struct contend_view **view) {
    struct dictionary_handle *self = handle;
    if (CACHED) {
        struct chunk *root = arrays_share(begin_commit(handle));
        end_commit(handle);
        open_cached(&self->cached, root, of_values);
        *view = &self->cached.view;
        return CONTEND_YES;
    }
    struct skiplist *list = list_of(handle);
    epoch_enter(handle);
    bool opened = open_copy(&self->copied, list, of_values, total_entries(list));
    epoch_leave_reader(handle);
    *view = &self->copied.view;
    return opened ? CONTEND_YES : CONTEND_NO_MEMORY;
}

static enum contend_result keys(void *handle, struct contend_view **view) {
    return open_view(handle, false, view);
}

static enum contend_result values(void *handle, struct contend_view **view) {
    return open_view(handle, true, view);
}

static void *create(const struct contend_map_options *options) {
    return skiplist_create(options, sizeof(struct dictionary), sizeof(struct dictionary_handle),
                           INITIAL_LEVELS);
}

static void destroy(void *map) {
    chunk_release(((struct dictionary *)map)->arrays.root);
    skiplist_destroy(map);
}

static const char *inspect_arrays(struct dictionary *dictionary) {
    struct chunk *root = dictionary->arrays.root;
    if (spinlock_is_held(&dictionary->arrays_lock))
        return "the arrays are still locked";
    if (root && !chunk_is_sound(root, 0, UINT64_MAX))
        return "a chunk of the arrays is empty or out of place";
    struct snapshot of_keys, of_values;
    snapshot_open(&of_keys, root);
    snapshot_open(&of_values, root);
    uint64_t key, value;
    for (struct node *node = next_of(dictionary->list.head, 0); node; node = next_of(node, 0))
        if (!snapshot_read(&of_keys, false, &key, 1) || key != node->key ||
            !snapshot_read(&of_values, true, &value, 1) || value != value_of(node))
            return "the arrays differ from the list";
    return snapshot_advance(&of_keys) ? "the arrays hold more than the list" : NULL;
}

static const char *inspect(void *map, contend_visitor *visit, void *context) {
    const char *fault = skiplist_inspect(map, visit, context);
    if (fault)
        return fault;
    if (total_entries(map) != take_census(map, 0).nodes)
        return "the size is not the number of entries";
    return CACHED ? inspect_arrays(map) : NULL;
}

#define VIEW_PROMISE                                                                               \
    {                                                                                              \
        CACHED ? CONTEND_LINEARIZABLE : CONTEND_PER_KEY,                                           \
            CACHED ? CONTEND_BLOCKING : CONTEND_LOCK_FREE                                          \
    }

static const struct contend_map operations = {
    .promises =
        {
            [CONTEND_GET] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_CONTAINS] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_SUCCESSOR] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_PREDECESSOR] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_MINIMUM] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_MAXIMUM] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_REPLACE_KEY] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_REPLACE_VALUE] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
            [CONTEND_KEYS] = VIEW_PROMISE,
            [CONTEND_VALUES] = VIEW_PROMISE,
            [CONTEND_SIZE] = {CONTEND_AT_REST, CONTEND_LOCK_FREE},
            [CONTEND_CLEAR] = {CONTEND_PER_KEY, CONTEND_BLOCKING},
            [CONTEND_SCAN] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
        },
    .create = create,
    .destroy = destroy,
    .attach = skiplist_attach,
    .detach = epoch_detach,
    .inspect = inspect,
    .get = get,
    .insert = insert,
    .remove = remove_key,
    .contains = contains,
    .successor = successor,
    .predecessor = predecessor,
    .minimum = minimum,
    .maximum = maximum,
    .replace_key = replace_key,
    .replace_value = replace_value,
    .keys = keys,
    .values = values,
    .size = size,
    .clear = clear,
    .scan = scan_entries,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = CACHED ? "dictionary-cached" : "dictionary",
    .summary = CACHED ? "Dictionary on the lazy skip list that maintains arrays of keys and values"
                      : "Dictionary on the lazy skip list that scans for its keys and values",
    .paper = SKIPLIST_REPORT,
    .operations = &operations,
    .counters = skiplist_counters,
};
