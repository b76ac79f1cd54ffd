/* Made-up 64-bit keys that are as unevenly spread as real ones, and so hard for a trie. A count
 * gives the same keys in every trial. */
#ifndef CONTEND_WORKLOADS_MAP_UNEVEN_KEYS_H
#define CONTEND_WORKLOADS_MAP_UNEVEN_KEYS_H

#include "workloads/map/settings.h"

/* There are not many more words of eight letters. */
#define MOST_UNEVEN_KEYS (UINT64_C(1) << 36)

static inline bool shape_is_uneven(enum key_shape shape) {
    return shape == WORD_KEYS || shape == HEAVY_GAPS || shape == SCATTERED_BITS;
}

/* So many different keys, in rising order. */
void uneven_keys_fill(enum key_shape shape, uint64_t *keys, uint64_t count);

#endif
