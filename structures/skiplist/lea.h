/* Doug Lea's lock-free skip list: the algorithm of java.util.concurrent.ConcurrentSkipListMap.
 *
 * The base list, level 0, alone says what is present. The index levels above it are shortcuts: a
 * node is indexed after it is inserted, and deleted before its indexes go. A search judges an index
 * by its base node, and unlinks it if that is deleted. The list grows by one level at a time, and
 * drops one when its top three are empty. tower.h and node.h have the layout. marked_levels.h has
 * the invariants, and proves that a node is retired only once it has left every level for good.
 *
 * Linearization points. insert: the swap that links the base node. remove: setting the deletion
 * marker. get: reading the value, if the marker is still clear afterwards. replace_value: storing
 * the value; or, if the marker was set since the search saw it clear, just before it was set. Such
 * a late store is never seen, because every reader checks the marker after reading the value.
 * put: as insert, or if it finds the key, as replace_value.
 * The ordered queries choose their key at one moment but read its value at a later one, and a view
 * walks the base list as it is read, so these promise CONTEND_PER_KEY. Everything is lock-free.
 *
 * Departures from the Java class:
 *  - Java cannot mark a pointer, so it deletes in two steps: it sets the value to null and appends
 *    a marker node. Here the marker is a bit of the link, and setting it does for both. No value is
 *    reserved or boxed, and a removal allocates nothing.
 *  - A node's indexes lie in the node, so an index step costs one cache miss and not three.
 *  - An index link is marked before it is unlinked. Java lets a race lose an index or bring one
 *    back, which is harmless only with a garbage collector.
 *  - Updates remember their way down instead of searching again, and get does not help to unlink.
 *  - Half of the nodes are indexed, as in the other lists here; Java indexes a quarter.
 */
#ifndef CONTEND_SKIPLIST_LEA_H
#define CONTEND_SKIPLIST_LEA_H

#include "skiplist/census.h"
#include "skiplist/marked_levels.h"

static inline bool is_removed(struct node *node, unsigned level, uintptr_t link) {
    return level == 0 ? is_marked(link) : !is_present(node);
}

/* False if the node is deleted, for then its value may be that of a late replace_value. */
static bool read_value(struct node *node, map_value *value) {
    *value = value_of(node);
    return is_present(node);
}

static enum contend_result get(void *handle, map_key key, map_answer *found_value) {
    epoch_enter(handle);
    struct node *node = look_up(list_of(handle), key);
    map_value value;
    bool found = node && read_value(node, &value);
    if (found)
        answer_with(found_value, value);
    epoch_leave_reader(handle);
    return answer(found);
}

static enum contend_result replace_value(void *handle, map_key key, map_value value) {
    epoch_enter(handle);
    struct node *node = look_up(list_of(handle), key);
    bool lacks_memory = node && !node_store_value(handle, node, value);
    epoch_leave(handle);
    return lacks_memory ? CONTEND_NO_MEMORY : answer(node);
}

static enum contend_result put(void *handle, map_key key, map_value value) {
    struct node *present;
    epoch_enter(handle);
    enum contend_result result = insert_node(handle, key, value, &present);
    if (result == CONTEND_NO && !node_store_value(handle, present, value))
        result = CONTEND_NO_MEMORY;
    epoch_leave(handle);
    return result;
}

static enum contend_result remove_key(void *handle, map_key key) {
    struct path path;
    epoch_enter(handle);
    struct node *node = find(handle, key, 1, &path);
    bool removed = node && mark_link(node, 0);
    if (removed) {
        unlink_node(handle, node, &path);
        lower_levels(list_of(handle));
    }
    epoch_leave(handle);
    return answer(removed);
}

#endif
