/* The red-black tree of tree.h as a map of bytes. As in a TreeMap of strings, each key and each
 * value is an allocation of its own. */
#define KEYS_ARE_BYTES
#include "rbtree/tree.h"

static inline bool keep(map_key *item) {
    char *copy = malloc(item->size + (item->size == 0));
    if (copy)
        item->data = memcpy(copy, item->data, item->size);
    return copy != NULL;
}

static inline void drop(map_key item) {
    free((char *)item.data);
}

static enum contend_result replace_value(void *handle, map_key key, map_value value) {
    struct tree *tree = handle;
    struct path path;
    spinlock_acquire(&tree->lock);
    struct node *node = descend(tree, key, &path);
    enum contend_result result = node ? overwrite(node, value, CONTEND_YES) : CONTEND_NO;
    spinlock_release(&tree->lock);
    return result;
}

struct room {
    struct contend_bytes_entry *next, *end;
};

static inline bool store_entry(void *context, const struct node *node) {
    struct room *room = context;
    contend_buffer_store(&room->next->key, node->key);
    contend_buffer_store(&room->next->value, node->value);
    return ++room->next < room->end;
}

static enum contend_result scan(void *handle, map_key first, struct contend_bytes_entry *entries,
                                size_t capacity, size_t *count) {
    struct room room = {entries, entries + capacity};
    walk_from(handle, first, store_entry, &room);
    *count = (size_t)(room.next - entries);
    return CONTEND_YES;
}

static const struct contend_bytes_map operations = {
    .promises =
        {
            [CONTEND_GET] = UNDER_THE_LOCK,
            [CONTEND_INSERT] = UNDER_THE_LOCK,
            [CONTEND_REMOVE] = UNDER_THE_LOCK,
            [CONTEND_REPLACE_VALUE] = UNDER_THE_LOCK,
            [CONTEND_PUT] = UNDER_THE_LOCK,
            [CONTEND_SCAN] = UNDER_THE_LOCK,
        },
    .create = create,
    .destroy = destroy,
    .inspect = inspect,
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
    .name = "rbtree-locked-bytes",
    .summary = "rbtree-locked with strings of bytes as keys and values",
    .operations = &operations,
    .counters = (const struct contend_counter[]){{"height", height}, {0}},
};
