/* The hooks that are the same in both lock-free lists of numbers. */
#ifndef CONTEND_SKIPLIST_MARKED_HOOKS_H
#define CONTEND_SKIPLIST_MARKED_HOOKS_H

#include "skiplist/marked_levels.h"

static enum contend_result contains(void *handle, uint64_t key) {
    epoch_enter(handle);
    bool found = look_up(list_of(handle), key);
    epoch_leave_reader(handle);
    return answer(found);
}

/* A value is read before the mark, since a late replace_value may follow that. */
static inline void scan_list(void *handle, struct scan *scan) {
    epoch_enter(handle);
    for (struct node *node = node_at_or_above(handle, scan->next); node;) {
        uint64_t value = value_of(node);
        uintptr_t link = link_of(node, 0);
        if (!is_marked(link) && !scan_add(scan, node->key, value))
            break;
        node = target_of(link);
    }
    epoch_leave(handle);
}

DEFINE_SCAN_HOOK(scan_list)

#endif
