/* A sorted array of strings, which writes each call to the file that CALLS names: its thread, name,
 * key in hexadecimal, the size of the value that it stored or found, and its answer. That ends
 * when validation begins. FAULT names a way for the map to be wrong. */
#include <contend/bytes_map.h>

#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define LONGEST_COMPARED 256

enum fault {
    NONE,
    ENDS_AT_ZERO,
    CONFUSES_PREFIXES,
    SIGNED_BYTES,
    CUTS_LONG_KEYS,
    CUTS_VALUES,
    SPOILS_MIDDLE,
    KEEPS_KEY,
    KEEPS_VALUE,
    KEEPS_SIZE,
    FAULTS
};

static const char *const fault_names[FAULTS] = {
    "none",        "ends-at-zero",  "confuses-prefixes", "signed-bytes", "cuts-long-keys",
    "cuts-values", "spoils-middle", "keeps-key",         "keeps-value",  "keeps-size"};

struct entry {
    struct contend_bytes key, value;
};

struct map {
    pthread_mutex_t lock;
    struct entry *entries;
    size_t count;
    FILE *calls;
    enum fault fault;
};

static void *create(const struct contend_map_options *options) {
    (void)options;
    struct map *map = calloc(1, sizeof *map);
    const char *path = getenv("CALLS"), *fault = getenv("FAULT");
    pthread_mutex_init(&map->lock, NULL);
    map->calls = path ? fopen(path, "w") : NULL;
    while (fault && strcmp(fault, fault_names[map->fault]) != 0)
        map->fault++;
    return map;
}

static void release(const struct map *map, struct entry entry) {
    if (map->fault != KEEPS_KEY)
        free((void *)entry.key.data);
    if (map->fault != KEEPS_VALUE)
        free((void *)entry.value.data);
}

static void destroy(void *handle) {
    struct map *map = handle;
    for (size_t i = 0; i < map->count; i++)
        release(map, map->entries[i]);
    free(map->entries);
    free(map);
}

static struct contend_bytes compared_part(const struct map *map, struct contend_bytes key) {
    const char *zero = memchr(key.data, 0, key.size);
    if (map->fault == ENDS_AT_ZERO && zero)
        key.size = (size_t)(zero - key.data);
    if (map->fault == CUTS_LONG_KEYS && key.size > LONGEST_COMPARED)
        key.size = LONGEST_COMPARED;
    return key;
}

static int compare(const struct map *map, struct contend_bytes one, struct contend_bytes other) {
    size_t shared = one.size < other.size ? one.size : other.size;
    if (map->fault == CONFUSES_PREFIXES)
        return memcmp(one.data, other.data, shared);
    for (size_t i = 0; map->fault == SIGNED_BYTES && i < shared; i++)
        if (one.data[i] != other.data[i])
            return (signed char)one.data[i] - (signed char)other.data[i];
    return contend_bytes_compare(compared_part(map, one), compared_part(map, other));
}

/* Takes the lock, finds the first key that is not below this one, and says if they are the same. */
static bool begin(struct map *map, struct contend_bytes key, size_t *place) {
    pthread_mutex_lock(&map->lock);
    size_t low = 0;
    for (size_t high = map->count; low < high;)
        if (compare(map, map->entries[(low + high) / 2].key, key) < 0)
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    *place = low;
    return low < map->count && compare(map, map->entries[low].key, key) == 0;
}

static enum contend_result end(struct map *map, const char *call, struct contend_bytes key,
                               size_t size, bool yes) {
    if (map->calls) {
        fprintf(map->calls, "%lu,%s,", (unsigned long)pthread_self(), call);
        for (size_t i = 0; i < key.size; i++)
            fprintf(map->calls, "%02x", (unsigned char)key.data[i]);
        fprintf(map->calls, ",%zu,%d\n", size, yes);
    }
    pthread_mutex_unlock(&map->lock);
    return yes ? CONTEND_YES : CONTEND_NO;
}

static struct contend_bytes copy(struct contend_bytes bytes) {
    return (struct contend_bytes){memcpy(malloc(bytes.size + 1), bytes.data, bytes.size),
                                  bytes.size};
}

static struct entry make_entry(const struct map *map, struct contend_bytes key,
                               struct contend_bytes value) {
    struct entry entry = {map->fault == KEEPS_KEY ? key : copy(key),
                          map->fault == KEEPS_VALUE ? value : copy(value)};
    if (map->fault == CUTS_VALUES && value.size > 0)
        entry.value.size--;
    if (map->fault == SPOILS_MIDDLE && value.size > 0)
        ((char *)entry.value.data)[value.size / 2] ^= 1;
    return entry;
}

static void add(struct map *map, size_t place, struct entry entry) {
    map->entries = realloc(map->entries, (map->count + 1) * sizeof entry);
    memmove(map->entries + place + 1, map->entries + place, (map->count++ - place) * sizeof entry);
    map->entries[place] = entry;
}

static void overwrite(struct map *map, size_t place, struct entry entry) {
    if (map->fault == KEEPS_SIZE && entry.value.size > map->entries[place].value.size)
        entry.value.size = map->entries[place].value.size;
    release(map, map->entries[place]);
    map->entries[place] = entry;
}

static enum contend_result get(void *handle, struct contend_bytes key,
                               struct contend_buffer *value) {
    struct map *map = handle;
    size_t place;
    bool is_present = begin(map, key, &place);
    if (is_present)
        contend_buffer_store(value, map->entries[place].value);
    return end(map, "get", key, is_present ? value->size : 0, is_present);
}

static enum contend_result insert(void *map, struct contend_bytes key, struct contend_bytes value) {
    size_t place;
    bool is_present = begin(map, key, &place);
    if (!is_present)
        add(map, place, make_entry(map, key, value));
    return end(map, "insert", key, value.size, !is_present);
}

static enum contend_result put(void *map, struct contend_bytes key, struct contend_bytes value) {
    size_t place;
    bool is_present = begin(map, key, &place);
    (is_present ? overwrite : add)(map, place, make_entry(map, key, value));
    return end(map, "put", key, value.size, !is_present);
}

static enum contend_result replace_value(void *map, struct contend_bytes key,
                                         struct contend_bytes value) {
    size_t place;
    bool is_present = begin(map, key, &place);
    if (is_present)
        overwrite(map, place, make_entry(map, key, value));
    return end(map, "replace", key, value.size, is_present);
}

static enum contend_result remove_key(void *handle, struct contend_bytes key) {
    struct map *map = handle;
    size_t place;
    bool is_present = begin(map, key, &place);
    if (is_present) {
        release(map, map->entries[place]);
        memmove(map->entries + place, map->entries + place + 1,
                (--map->count - place) * sizeof *map->entries);
    }
    return end(map, "remove", key, 0, is_present);
}

static enum contend_result scan(void *handle, struct contend_bytes first,
                                struct contend_bytes_entry *entries, size_t capacity,
                                size_t *count) {
    struct map *map = handle;
    size_t place;
    begin(map, first, &place);
    for (*count = 0; *count < capacity && place < map->count; ++*count, place++) {
        contend_buffer_store(&entries[*count].key, map->entries[place].key);
        contend_buffer_store(&entries[*count].value, map->entries[place].value);
    }
    return end(map, "scan", first, *count, true);
}

static const char *inspect(void *handle, contend_bytes_visitor *visit, void *context) {
    struct map *map = handle;
    if (map->calls)
        fclose(map->calls);
    map->calls = NULL;
    for (size_t i = 0; i < map->count; i++)
        visit(context, map->entries[i].key, map->entries[i].value);
    return NULL;
}

#define LOCKED(operation) [operation] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING}

static const struct contend_bytes_map operations = {
    .promises = {LOCKED(CONTEND_GET), LOCKED(CONTEND_INSERT), LOCKED(CONTEND_REMOVE),
                 LOCKED(CONTEND_REPLACE_VALUE), LOCKED(CONTEND_PUT), LOCKED(CONTEND_SCAN)},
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
    .name = "bytes-witness",
    .summary = "records its calls",
    .traits = CONTEND_ASSUMES_MEMORY,
    .operations = &operations,
};
