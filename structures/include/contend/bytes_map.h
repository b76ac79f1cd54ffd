/* A map whose keys and values are strings of bytes. Any may be empty, or hold zero bytes.
 *
 * All that map.h says of handles, rest and answers holds here. The bytes that a call is given last
 * only until it returns, so the map keeps copies, and it copies its answers out. Keys are ordered
 * as contend_bytes_compare has them.
 */
#ifndef CONTEND_BYTES_MAP_H
#define CONTEND_BYTES_MAP_H

#include <contend/map.h>

#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

struct contend_bytes {
    const char *data; /* never NULL; no zero byte need follow */
    size_t size;
};

/* The caller's room for an answer. */
struct contend_buffer {
    char *data;
    size_t capacity;
    size_t size; /* of the whole answer, even if that did not fit */
};

struct contend_bytes_entry {
    struct contend_buffer key, value;
};

/* As memcmp. A key comes before the longer ones that start with it. */
static inline int contend_bytes_compare(struct contend_bytes one, struct contend_bytes other) {
    int order = memcmp(one.data, other.data, one.size < other.size ? one.size : other.size);
    return order ? order : (one.size > other.size) - (one.size < other.size);
}

static inline void contend_buffer_store(struct contend_buffer *buffer, struct contend_bytes bytes) {
    buffer->size = bytes.size;
    if (bytes.size > 0)
        memcpy(buffer->data, bytes.data,
               bytes.size < buffer->capacity ? bytes.size : buffer->capacity);
}

typedef void contend_bytes_visitor(void *context, struct contend_bytes key,
                                   struct contend_bytes value);

/* create, destroy, get and insert are required. Each hook is as its namesake in map.h. */
struct contend_bytes_map {
    /* Indexed by enum contend_map_operation. */
    struct contend_promise promises[CONTEND_MAP_PROMISES];

    void *(*create)(const struct contend_map_options *options);
    void (*destroy)(void *map);
    void *(*attach)(void *map);
    void (*detach)(void *handle);
    const char *(*inspect)(void *map, contend_bytes_visitor *visit, void *context);

    enum contend_result (*get)(void *handle, struct contend_bytes key,
                               struct contend_buffer *value);
    enum contend_result (*insert)(void *handle, struct contend_bytes key,
                                  struct contend_bytes value);
    enum contend_result (*remove)(void *handle, struct contend_bytes key);
    enum contend_result (*replace_value)(void *handle, struct contend_bytes key,
                                         struct contend_bytes value);
    enum contend_result (*put)(void *handle, struct contend_bytes key, struct contend_bytes value);
    /* Stores the first `capacity` entries from `first` on, or all if they are fewer, in the buffers
     * of `entries`; and their number in `count`. `capacity` is at least 1. */
    enum contend_result (*scan)(void *handle, struct contend_bytes first,
                                struct contend_bytes_entry *entries, size_t capacity,
                                size_t *count);
};

#ifdef __cplusplus
}
#endif

#endif
