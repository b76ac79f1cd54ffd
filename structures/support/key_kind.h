/* Lets one algorithm serve a map of numbers, or with -DKEYS_ARE_BYTES one of bytes. */
#ifndef CONTEND_SUPPORT_KEY_KIND_H
#define CONTEND_SUPPORT_KEY_KIND_H

#include <contend/bytes_map.h>

#include <stdbool.h>

#ifdef KEYS_ARE_BYTES

typedef struct contend_bytes map_key, map_value;
typedef struct contend_buffer map_answer;
typedef contend_bytes_visitor map_visitor;

static inline bool key_is_below(map_key one, map_key other) {
    return contend_bytes_compare(one, other) < 0;
}

static inline bool keys_are_equal(map_key one, map_key other) {
    return one.size == other.size && memcmp(one.data, other.data, one.size) == 0;
}

static inline bool key_is_least(map_key key) {
    return key.size == 0;
}

static inline void answer_with(map_answer *answer, map_value value) {
    contend_buffer_store(answer, value);
}

#else

typedef uint64_t map_key, map_value, map_answer;
typedef contend_visitor map_visitor;

static inline bool key_is_below(map_key one, map_key other) {
    return one < other;
}

static inline bool keys_are_equal(map_key one, map_key other) {
    return one == other;
}

static inline bool key_is_least(map_key key) {
    return key == 0;
}

static inline void answer_with(map_answer *answer, map_value value) {
    *answer = value;
}

#endif

#endif
