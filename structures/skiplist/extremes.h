/* For lists of numbers: minimum and maximum, from the including list's successor and predecessor.
 */
#ifndef CONTEND_SKIPLIST_EXTREMES_H
#define CONTEND_SKIPLIST_EXTREMES_H

#include "skiplist/tower.h"

/* Copies out the entry of `node`, if there is one. */
static inline enum contend_result report_entry(struct node *node, struct contend_entry *found) {
    if (node)
        *found = (struct contend_entry){node->key, value_of(node)};
    return answer(node);
}

static enum contend_result successor(void *handle, uint64_t key, struct contend_entry *found);
static enum contend_result predecessor(void *handle, uint64_t key, struct contend_entry *found);

static enum contend_result minimum(void *handle, struct contend_entry *found) {
    return successor(handle, 0, found);
}

static enum contend_result maximum(void *handle, struct contend_entry *found) {
    return predecessor(handle, UINT64_MAX, found);
}

#endif
