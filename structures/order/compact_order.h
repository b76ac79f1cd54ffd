/* om-compact's Order. It reads nothing that all updates write. */
#ifndef CONTEND_ORDER_COMPACT_ORDER_H
#define CONTEND_ORDER_COMPACT_ORDER_H

#include "order/compact_item.h"
#include "order/redo.h"

struct pair {
    struct item *left, *right;
    uint64_t left_place, right_place;
};

static inline struct pair read_places(const struct handle *handle, contend_item first,
                                      contend_item second) {
    struct pair pair = {.left = item_at(handle->items, index_of(first)),
                        .right = item_at(handle->items, index_of(second))};
    pair.left_place = observe(pair.left->place);
    pair.right_place = observe(pair.right->place);
    return pair;
}

static inline bool places_hold(const struct pair *pair) {
    return observe(pair->right->place) == pair->right_place &&
           observe(pair->left->place) == pair->left_place;
}

static inline enum contend_result answer_if_live(const struct pair *pair, contend_item first,
                                                 contend_item second, bool is_first) {
    if (__builtin_expect(!is_live(pair->left, first) || !is_live(pair->right, second), 0))
        return CONTEND_DELETED;
    return is_first;
}

/* Items have no versions. A place can come back only when its group is used again, and a top label
 * only after a second change; the group's version rises before either. So what reads the same twice
 * between two looks at the versions has not changed in between. */
static inline bool try_order(const struct handle *handle, contend_item first, contend_item second,
                             enum contend_result *answer) {
    struct pair pair = read_places(handle, first, second);
    struct node *group = node_at(handle->groups, group_of(pair.left_place));
    struct node *other = node_at(handle->groups, group_of(pair.right_place));
    uint32_t versions = observe(group->version) + observe(other->version);
    if (!places_hold(&pair))
        return false;
    uint64_t left_label = observe(group->label), right_label = observe(other->label);
    if (observe(group->label) != left_label || !places_hold(&pair) ||
        observe(group->version) + observe(other->version) != versions)
        return false;
    *answer = answer_if_live(&pair, first, second,
                             group == other ? pair.left_place < pair.right_place
                                            : left_label < right_label);
    return true;
}

static __attribute__((noinline)) enum contend_result
compare_by_versions(struct handle *handle, contend_item first, contend_item second) {
    return compare(handle, first, second);
}

/* The initial groups' indices are in list order, and are never used again. An item in one has had
 * its place since it was inserted, so two such places held together and need no second look.
 *
 * Until a group is deleted no other place can come back either. One more look then does, unless a
 * change of the first label overlapped it. */
static inline __attribute__((always_inline)) enum contend_result
compare_places(struct handle *handle, contend_item first, contend_item second) {
    const struct list *list = handle->list;
    struct pair pair = read_places(handle, first, second);
    uint64_t left = pair.left_place, right = pair.right_place;
    if (group_of(left > right ? left : right) >= list->single_use_groups) {
        if (group_of(left) != group_of(right)) {
            struct node *group = node_at(handle->groups, group_of(left));
            struct node *other = node_at(handle->groups, group_of(right));
            uint32_t settled = node_settled(group);
            left = observe(group->label);
            right = observe(other->label);
            if (observe(group->version) != settled ||
                observe(pair.right->place) != pair.right_place)
                return redo(handle, first, second);
        }
        if (observe(pair.left->place) != pair.left_place)
            return redo(handle, first, second);
        if (observe(list->has_deleted_group))
            return compare_by_versions(handle, first, second);
    }
    return answer_if_live(&pair, first, second, left < right);
}

#endif
