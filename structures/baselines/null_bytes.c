/* A map of bytes that stores nothing. Its time is the driver's own, with strings. */
#include <contend/bytes_map.h>

static void *create(const struct contend_map_options *options) {
    static const char instance;
    (void)options;
    return (void *)&instance;
}

static void destroy(void *map) {
    (void)map;
}

static enum contend_result no_value(void *handle, struct contend_bytes key,
                                    struct contend_buffer *value) {
    (void)handle, (void)key, (void)value;
    return CONTEND_NO;
}

static enum contend_result no_for_entry(void *handle, struct contend_bytes key,
                                        struct contend_bytes value) {
    (void)handle, (void)key, (void)value;
    return CONTEND_NO;
}

static enum contend_result no_for_key(void *handle, struct contend_bytes key) {
    (void)handle, (void)key;
    return CONTEND_NO;
}

static enum contend_result empty_scan(void *handle, struct contend_bytes first,
                                      struct contend_bytes_entry *entries, size_t capacity,
                                      size_t *count) {
    (void)handle, (void)first, (void)entries, (void)capacity;
    *count = 0;
    return CONTEND_YES;
}

#define AT_ONCE(operation) [operation] = {CONTEND_LINEARIZABLE, CONTEND_WAIT_FREE}

static const struct contend_bytes_map operations = {
    .promises = {AT_ONCE(CONTEND_GET), AT_ONCE(CONTEND_INSERT), AT_ONCE(CONTEND_REMOVE),
                 AT_ONCE(CONTEND_REPLACE_VALUE), AT_ONCE(CONTEND_PUT), AT_ONCE(CONTEND_SCAN)},
    .create = create,
    .destroy = destroy,
    .get = no_value,
    .insert = no_for_entry,
    .remove = no_for_key,
    .replace_value = no_for_entry,
    .put = no_for_entry,
    .scan = empty_scan,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_BYTES_MAP,
    .name = "null-bytes",
    .summary = "Does nothing with strings of bytes, and so shows the cost of the driver",
    .traits = CONTEND_STORES_NOTHING,
    .operations = &operations,
};
