/* Lea's skip list, of lea.h, as a map of numbers. */
#include "skiplist/lea.h"
#include "skiplist/extremes.h"
#include "skiplist/marked_hooks.h"

/* Between reads a view holds only a key, so leaving it open does not hold up freeing. */
struct cursor {
    struct contend_view view;
    struct handle *handle;
    uint64_t next_key;
    bool of_values;
    bool finished;
};

struct lea_handle {
    struct handle handle;
    struct cursor cursor;
};

SPECIALISED enum contend_result find_near(void *handle, uint64_t key, bool above,
                                          struct contend_entry *found) {
    struct node *node;
    epoch_enter(handle);
    do
        node = above ? node_at_or_above(handle, key) : node_at_or_below(handle, key);
    while (node && !read_value(node, &found->value));
    if (node)
        found->key = node->key;
    epoch_leave(handle);
    return answer(node);
}

static enum contend_result successor(void *handle, uint64_t key, struct contend_entry *found) {
    return find_near(handle, key, true, found);
}

static enum contend_result predecessor(void *handle, uint64_t key, struct contend_entry *found) {
    return find_near(handle, key, false, found);
}

static size_t read_cursor(struct contend_view *view, uint64_t *items, size_t capacity) {
    struct cursor *cursor = (struct cursor *)view;
    if (cursor->finished)
        return 0;
    size_t count = 0;
    epoch_enter(&cursor->handle->thread);
    struct node *node = node_at_or_above(cursor->handle, cursor->next_key);
    while (node && count < capacity) {
        uint64_t item = cursor->of_values ? value_of(node) : node->key;
        uintptr_t link = link_of(node, 0);
        if (!is_marked(link))
            items[count++] = item;
        node = target_of(link);
    }
    cursor->finished = !node;
    if (node)
        cursor->next_key = node->key;
    epoch_leave(&cursor->handle->thread);
    return count;
}

static void close_cursor(struct contend_view *view) {
    ((struct cursor *)view)->finished = true;
}

static enum contend_result open_cursor(struct lea_handle *owner, bool of_values,
                                       struct contend_view **view) {
    owner->cursor = (struct cursor){
        .view = {read_cursor, close_cursor}, .handle = &owner->handle, .of_values = of_values};
    *view = &owner->cursor.view;
    return CONTEND_YES;
}

static enum contend_result keys(void *handle, struct contend_view **view) {
    return open_cursor(handle, false, view);
}

static enum contend_result values(void *handle, struct contend_view **view) {
    return open_cursor(handle, true, view);
}

static void *create(const struct contend_map_options *options) {
    return skiplist_create(options, sizeof(struct skiplist), sizeof(struct lea_handle), 1);
}

static const struct contend_map operations = {
    .promises =
        {
            [CONTEND_GET] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_CONTAINS] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_SUCCESSOR] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_PREDECESSOR] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_MINIMUM] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_MAXIMUM] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_REPLACE_VALUE] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_KEYS] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_VALUES] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_SCAN] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
            [CONTEND_PUT] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
        },
    .create = create,
    .destroy = skiplist_destroy,
    .attach = skiplist_attach,
    .detach = epoch_detach,
    .inspect = skiplist_inspect,
    .get = get,
    .insert = insert,
    .remove = remove_key,
    .contains = contains,
    .successor = successor,
    .predecessor = predecessor,
    .minimum = minimum,
    .maximum = maximum,
    .replace_value = replace_value,
    .keys = keys,
    .values = values,
    .scan = scan_entries,
    .put = put,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = "skiplist-lea",
    .summary = "Lock-free skip list with the algorithm of Java's ConcurrentSkipListMap",
    .paper = "Lea, java.util.concurrent.ConcurrentSkipListMap",
    .operations = &operations,
    .counters = skiplist_counters,
};
