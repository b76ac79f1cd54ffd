/* Minimum and maximum, from the including list's successor and predecessor. */
#ifndef CONTEND_SKIPLIST_EXTREMES_H
#define CONTEND_SKIPLIST_EXTREMES_H

#include <contend/map.h>

static enum contend_result successor(void *handle, uint64_t key, struct contend_entry *found);
static enum contend_result predecessor(void *handle, uint64_t key, struct contend_entry *found);

static enum contend_result minimum(void *handle, struct contend_entry *found) {
    return successor(handle, 0, found);
}

static enum contend_result maximum(void *handle, struct contend_entry *found) {
    return predecessor(handle, UINT64_MAX, found);
}

#endif
