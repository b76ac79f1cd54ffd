/* Lea's skip list, of lea.h, as a map of bytes. */
#define KEYS_ARE_BYTES
#include "skiplist/lea.h"

static enum contend_result scan(void *handle, map_key first, struct contend_bytes_entry *entries,
                                size_t capacity, size_t *count) {
    size_t stored = 0;
    epoch_enter(handle);
    for (struct node *node = node_at_or_above(handle, first); node && stored < capacity;) {
        /* The value is read before the mark, since a late replace_value may follow that. */
        map_value value = value_of(node);
        uintptr_t link = link_of(node, 0);
        if (!is_marked(link)) {
            contend_buffer_store(&entries[stored].key, key_of(node));
            contend_buffer_store(&entries[stored++].value, value);
        }
        node = target_of(link);
    }
    epoch_leave(handle);
    *count = stored;
    return CONTEND_YES;
}

static void *create(const struct contend_map_options *options) {
    return skiplist_create(options, sizeof(struct skiplist), sizeof(struct handle), 1);
}

static const struct contend_bytes_map operations = {
    .promises =
        {
            [CONTEND_GET] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_REPLACE_VALUE] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_PUT] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
            [CONTEND_SCAN] = {CONTEND_PER_KEY, CONTEND_LOCK_FREE},
        },
    .create = create,
    .destroy = skiplist_destroy,
    .attach = skiplist_attach,
    .detach = epoch_detach,
    .inspect = skiplist_inspect,
    .get = get,
    .insert = insert,
    .remove = remove_key,
    .replace_value = replace_value,
    .put = put,
    .scan = scan,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_BYTES_MAP,
    .name = "skiplist-lea-bytes",
    .summary = "skiplist-lea with strings of bytes as keys and values",
    .paper = "Lea, java.util.concurrent.ConcurrentSkipListMap",
    .operations = &operations,
    .counters = skiplist_counters,
};
