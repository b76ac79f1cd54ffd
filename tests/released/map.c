/* A map as a user of the release wrote one: a list that is read without a lock, whose removed nodes
 * go through support/epoch.h. With FREES_AT_ONCE it has a race for the checker to find. */
#include "support/epoch.h"

#include <contend/map.h>
#include <pthread.h>

struct node {
    struct retired retired;
    uint64_t key, value;
    _Atomic(struct node *) next;
};

struct list {
    struct epoch_domain domain;
    pthread_mutex_t writing;
    _Atomic(struct node *) first;
};

static struct list *list_of(void *handle) {
    return (struct list *)((struct epoch_thread *)handle)->domain;
}

static void *create(const struct contend_map_options *options) {
    struct list *list = cache_lines_allocate(sizeof *list);
    if (list) {
        epoch_init(&list->domain, free, sizeof(struct epoch_thread), options->reclaim_bytes);
        pthread_mutex_init(&list->writing, NULL);
    }
    return list;
}

static void destroy(void *map) {
    struct list *list = map;
    for (struct node *node = list->first, *next; node; node = next) {
        next = node->next;
        free(node);
    }
    epoch_finish(&list->domain);
    free(list);
}

static struct node *find(struct list *list, uint64_t key, _Atomic(struct node *) **link) {
    struct node *node;
    for (*link = &list->first; (node = **link) && node->key != key;)
        *link = &node->next;
    return node;
}

static enum contend_result get(void *handle, uint64_t key, uint64_t *value) {
    _Atomic(struct node *) *link;
    epoch_enter(handle);
    const struct node *node = find(list_of(handle), key, &link);
    if (node)
        *value = node->value;
    epoch_leave_reader(handle);
    return node ? CONTEND_YES : CONTEND_NO;
}

static enum contend_result insert(void *handle, uint64_t key, uint64_t value) {
    struct list *list = list_of(handle);
    _Atomic(struct node *) *link;
    enum contend_result result = CONTEND_NO;
    pthread_mutex_lock(&list->writing);
    if (!find(list, key, &link)) {
        struct node *node = malloc(sizeof *node);
        if (node) {
            *node = (struct node){.key = key, .value = value, .next = list->first};
            list->first = node;
        }
        result = node ? CONTEND_YES : CONTEND_NO_MEMORY;
    }
    pthread_mutex_unlock(&list->writing);
    return result;
}

static enum contend_result remove_key(void *handle, uint64_t key) {
    struct list *list = list_of(handle);
    _Atomic(struct node *) *link;
    epoch_enter(handle);
    pthread_mutex_lock(&list->writing);
    struct node *node = find(list, key, &link);
    enum contend_result result = node ? CONTEND_YES : CONTEND_NO;
    if (node) {
        *link = node->next;
#ifdef FREES_AT_ONCE
        free(node);
#else
        epoch_retire(handle, &node->retired, sizeof *node);
#endif
    }
    pthread_mutex_unlock(&list->writing);
    epoch_leave(handle);
    return result;
}

static const struct contend_map operations = {
    .promises = {[CONTEND_GET] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
                 [CONTEND_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 [CONTEND_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING}},
    .create = create,
    .destroy = destroy,
    .attach = epoch_attach,
    .detach = epoch_detach,
    .get = get,
    .insert = insert,
    .remove = remove_key,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = "mine",
    .summary = "list with a lock for writers",
    .operations = &operations,
};
