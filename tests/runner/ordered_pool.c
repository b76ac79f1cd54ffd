/* A locked list that promises the order PROMISE and removes as TAKES says. */
#include <contend/pool.h>

#include <pthread.h>
#include <stdlib.h>

enum {
    OLDEST,
    NEWEST,
    /* The oldest of the producer that added last: FIFO only for each producer. */
    OF_LAST_PRODUCER,
    /* The oldest, but the second oldest while several handles are attached. */
    SECOND_IN_COMPANY
};

#ifndef PROMISE
#define PROMISE CONTEND_FIFO
#endif
#ifndef TAKES
#define TAKES NEWEST
#endif

static int takes = TAKES;

struct node {
    uint64_t element;
    unsigned producer;
    struct node *older, *newer;
};

struct list {
    pthread_mutex_t lock;
    struct node ends;
    unsigned attached, ever_attached;
};

struct handle {
    struct list *list;
    unsigned number;
};

static void *create(const struct contend_pool_options *options) {
    (void)options;
    struct list *list = calloc(1, sizeof *list);
    if (list) {
        pthread_mutex_init(&list->lock, NULL);
        list->ends.older = list->ends.newer = &list->ends;
    }
    return list;
}

static void destroy(void *pool) {
    struct list *list = pool;
    for (struct node *node = list->ends.newer, *next; node != &list->ends; node = next) {
        next = node->newer;
        free(node);
    }
    pthread_mutex_destroy(&list->lock);
    free(list);
}

static void *attach(void *pool) {
    struct list *list = pool;
    struct handle *handle = malloc(sizeof *handle);
    if (!handle)
        return NULL;
    pthread_mutex_lock(&list->lock);
    list->attached++;
    *handle = (struct handle){list, list->ever_attached++};
    pthread_mutex_unlock(&list->lock);
    return handle;
}

static void detach(void *own) {
    struct list *list = ((struct handle *)own)->list;
    pthread_mutex_lock(&list->lock);
    list->attached--;
    pthread_mutex_unlock(&list->lock);
    free(own);
}

static enum contend_result add(void *own, uint64_t element) {
    const struct handle *handle = own;
    struct list *list = handle->list;
    struct node *node = malloc(sizeof *node);
    if (!node)
        return CONTEND_NO_MEMORY;
    pthread_mutex_lock(&list->lock);
    *node = (struct node){element, handle->number, list->ends.older, &list->ends};
    node->older->newer = list->ends.older = node;
    pthread_mutex_unlock(&list->lock);
    return CONTEND_YES;
}

static struct node *choose(struct list *list) {
    struct node *node = list->ends.newer, *newest = list->ends.older;
    while (takes == OF_LAST_PRODUCER && node->producer != newest->producer)
        node = node->newer;
    if (takes == SECOND_IN_COMPANY && list->attached > 1 && node != newest)
        return node->newer;
    return takes == NEWEST ? newest : node;
}

static enum contend_result remove_element(void *own, uint64_t *element) {
    struct list *list = ((struct handle *)own)->list;
    pthread_mutex_lock(&list->lock);
    struct node *node = choose(list);
    node->older->newer = node->newer;
    node->newer->older = node->older;
    pthread_mutex_unlock(&list->lock);
    if (node == &list->ends)
        return CONTEND_NO;
    *element = node->element;
    free(node);
    return CONTEND_YES;
}

static const struct contend_pool operations = {
    .promises = {{CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 {CONTEND_LINEARIZABLE, CONTEND_BLOCKING}},
    .create = create,
    .destroy = destroy,
    .attach = attach,
    .detach = detach,
    .add = add,
    .remove = remove_element,
    .order = PROMISE,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_POOL,
    .name = "ordered",
    .summary = "a locked list that may break its promise of order",
    .operations = &operations,
};
