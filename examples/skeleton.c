/* A plugin to start from: a hash table with a lock for each bucket. Copy it, give it a name at the
 * bottom, and replace the bodies with your own structure.
 *
 *     runner --check skeleton.c --quick
 *     runner --experiment dcveb-fig4 --quick --plugin skeleton.c
 *
 * The first searches it for bugs, and the second measures it beside our structures. The runner
 * compiles the file; --cflags, --source and --ldflags add to that.
 *
 * A plugin has no main, clock or options, and neither prints nor exits. Its malloc is the runner's,
 * the same as every other structure's. contend/map.h describes each hook.
 */
#include <contend/map.h>

#include <pthread.h>
#include <stdlib.h>

#define MOST_BUCKETS (1 << 18)

struct node {
    uint64_t key, value;
    struct node *next;
};

struct bucket {
    pthread_mutex_t lock;
    struct node *first;
};

struct table {
    uint64_t bucket_count;
    struct bucket buckets[];
};

/* Each trial makes one map, outside the clock. The key range is only a hint: unless the descriptor
 * says CONTEND_BOUNDED, every 64-bit key and value must work. */
static void *create(const struct contend_map_options *options) {
    uint64_t count = options->key_range ? options->key_range : 64;
    count = count < MOST_BUCKETS ? count : MOST_BUCKETS;
    struct table *table = calloc(1, sizeof *table + count * sizeof(struct bucket));
    if (!table)
        return NULL;
    table->bucket_count = count;
    for (uint64_t i = 0; i < count; i++)
        pthread_mutex_init(&table->buckets[i].lock, NULL);
    return table;
}

/* It must free everything; --check looks for leaks. */
static void destroy(void *map) {
    struct table *table = map;
    for (uint64_t i = 0; i < table->bucket_count; i++) {
        for (struct node *node = table->buckets[i].first, *next; node; node = next) {
            next = node->next;
            free(node);
        }
        pthread_mutex_destroy(&table->buckets[i].lock);
    }
    free(table);
}

/* Locks the key's bucket, and returns the link to its node, or else the null link at the end. */
static struct node **lock_and_find(struct table *table, uint64_t key, pthread_mutex_t **lock) {
    struct bucket *bucket = &table->buckets[key % table->bucket_count];
    pthread_mutex_lock(*lock = &bucket->lock);
    struct node **link = &bucket->first;
    while (*link && (*link)->key != key)
        link = &(*link)->next;
    return link;
}

/* Many threads call the three operations at once. Their first argument is the map itself, unless
 * you add `attach` and `detach` to give each thread a handle of its own. */
static enum contend_result get(void *map, uint64_t key, uint64_t *value) {
    pthread_mutex_t *lock;
    const struct node *node = *lock_and_find(map, key, &lock);
    if (node)
        *value = node->value;
    pthread_mutex_unlock(lock);
    return node ? CONTEND_YES : CONTEND_NO;
}

/* A key that is present keeps its value. When memory runs out, the map stays as it was. */
static enum contend_result insert(void *map, uint64_t key, uint64_t value) {
    pthread_mutex_t *lock;
    struct node **link = lock_and_find(map, key, &lock);
    enum contend_result result = CONTEND_NO;
    if (!*link) {
        *link = malloc(sizeof **link);
        if (*link)
            **link = (struct node){key, value, NULL};
        result = *link ? CONTEND_YES : CONTEND_NO_MEMORY;
    }
    pthread_mutex_unlock(lock);
    return result;
}

/* Readers hold the lock here, so a node can be freed at once. */
static enum contend_result remove_key(void *map, uint64_t key) {
    pthread_mutex_t *lock;
    struct node **link = lock_and_find(map, key, &lock), *node = *link;
    enum contend_result result = node ? CONTEND_YES : CONTEND_NO;
    if (node)
        *link = node->next;
    pthread_mutex_unlock(lock);
    free(node);
    return result;
}

/* Optional. It is called at rest after each trial, to visit every entry and name any broken
 * invariant. Without it the driver validates the map by calling get. */
static const char *inspect(void *map, contend_visitor *visit, void *context) {
    const struct table *table = map;
    for (uint64_t i = 0; i < table->bucket_count; i++) {
        for (const struct node *node = table->buckets[i].first; node; node = node->next) {
            if (node->key % table->bucket_count != i)
                return "a key is in the wrong bucket";
            visit(context, node->key, node->value);
        }
    }
    return NULL;
}

/* Optional. `--set counters=buckets` makes a column of it. */
static double count_buckets(void *map) {
    return (double)((const struct table *)map)->bucket_count;
}

static const struct contend_counter counters[] = {{"buckets", count_buckets}, {NULL, NULL}};

/* Each operation that you give needs a promise, and --check holds you to it. This table has no
 * `successor`, so the dcvEB experiments call get on rising keys instead, and say so. */
static const struct contend_map operations = {
    .promises = {[CONTEND_GET] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 [CONTEND_INSERT] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 [CONTEND_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING}},
    .create = create,
    .destroy = destroy,
    .inspect = inspect,
    .get = get,
    .insert = insert,
    .remove = remove_key,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_MAP,
    .name = "skeleton",
    .summary = "hash table with a lock for each bucket",
    .operations = &operations,
    .counters = counters,
};
