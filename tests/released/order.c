/* An order list as a user of the release wrote one: an array of the items under a mutex. */
#include <contend/order.h>

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct list {
    pthread_mutex_t lock;
    contend_item *items; /* CONTEND_HEAD comes first */
    size_t count;
    contend_item last_name;
};

static void *create(const struct contend_order_options *options) {
    struct list *list = malloc(sizeof *list);
    contend_item *items = list ? calloc(options->initial_items + 1, sizeof *items) : NULL;
    if (!items) {
        free(list);
        return NULL;
    }
    *list = (struct list){PTHREAD_MUTEX_INITIALIZER, items, options->initial_items + 1,
                          options->initial_items};
    for (contend_item item = 1; item <= options->initial_items; item++) {
        items[item] = item;
        if (options->items)
            options->items[item - 1] = item;
    }
    return list;
}

static void destroy(void *list) {
    free(((struct list *)list)->items);
    free(list);
}

/* The count, for an item that is gone. */
static size_t place_of(const struct list *list, contend_item item) {
    size_t place = 0;
    while (place < list->count && list->items[place] != item)
        place++;
    return place;
}

static enum contend_result insert(void *handle, contend_item after, contend_item *item) {
    struct list *list = handle;
    pthread_mutex_lock(&list->lock);
    size_t place = place_of(list, after) + 1;
    enum contend_result result = CONTEND_DELETED;
    if (place <= list->count) {
        contend_item *items = realloc(list->items, (list->count + 1) * sizeof *items);
        if (items) {
            memmove(items + place + 1, items + place, (list->count++ - place) * sizeof *items);
            *item = items[place] = ++list->last_name;
            list->items = items;
        }
        result = items ? CONTEND_YES : CONTEND_NO_MEMORY;
    }
    pthread_mutex_unlock(&list->lock);
    return result;
}

static enum contend_result order(void *handle, contend_item first, contend_item second) {
    struct list *list = handle;
    pthread_mutex_lock(&list->lock);
    size_t one = place_of(list, first), other = place_of(list, second), gone = list->count;
    pthread_mutex_unlock(&list->lock);
    if (one == gone || other == gone)
        return CONTEND_DELETED;
    return one < other ? CONTEND_YES : CONTEND_NO;
}

static enum contend_result remove_item(void *handle, contend_item item) {
    struct list *list = handle;
    pthread_mutex_lock(&list->lock);
    size_t place = place_of(list, item);
    enum contend_result result = place > 0 && place < list->count ? CONTEND_YES : CONTEND_DELETED;
    if (result == CONTEND_YES)
        memmove(list->items + place, list->items + place + 1,
                (--list->count - place) * sizeof item);
    pthread_mutex_unlock(&list->lock);
    return result;
}

static const char *inspect(void *instance, contend_item_visitor *visit, void *context) {
    const struct list *list = instance;
    for (size_t place = 1; place < list->count; place++)
        visit(context, list->items[place]);
    return NULL;
}

static const struct contend_order operations = {
    .promises = {[CONTEND_ORDER_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 [CONTEND_ORDER_ORDER] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 [CONTEND_ORDER_DELETE] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING}},
    .create = create,
    .destroy = destroy,
    .inspect = inspect,
    .insert = insert,
    .order = order,
    .remove = remove_item,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_ORDER,
    .name = "mine",
    .summary = "array under a mutex",
    .operations = &operations,
};
