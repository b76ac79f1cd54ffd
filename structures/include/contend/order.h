/* The order-list interface: a list that tells in constant time which of two items comes first.
 *
 * Each thread attaches to a list once and passes the handle it gets to every operation. Operations
 * on different handles may overlap freely; one handle serves one call at a time. create, destroy,
 * inspect and the counters need the list at rest: no operation under way.
 */
#ifndef CONTEND_ORDER_H
#define CONTEND_ORDER_H

#include <contend/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Names an item. A deleted item's name stays harmless, even after its memory is used again. */
typedef uint64_t contend_item;

/* No item. It stands before the first item, so inserting after it inserts at the head. */
#define CONTEND_HEAD ((contend_item)0)

/* All zeros are good defaults. */
struct contend_order_options {
    uint64_t initial_items; /* the list starts with this many */
    contend_item *items;    /* if not NULL, receives them in order */
    /* For tests: from 2 to 31, narrows bottom labels to this many bits and top labels to twice as
     * many. An insert that then finds the labels used up answers CONTEND_OUT_OF_RANGE, and create
     * fails if the initial items do not fit. */
    unsigned label_bits;
    /* A hint, not a limit: create may get the memory for this many inserts ready. */
    uint64_t expected_inserts;
};

enum contend_order_operation {
    CONTEND_ORDER_INSERT,
    CONTEND_ORDER_ORDER,
    CONTEND_ORDER_DELETE,
    CONTEND_ORDER_INSERT_BATCH,
    CONTEND_ORDER_ORDER_BATCH,
    CONTEND_ORDER_INSERT_RESERVED,
    CONTEND_ORDER_OPERATIONS
};

/* Room for later operations, so that adding one moves no field. */
#define CONTEND_ORDER_PROMISES 16

typedef void contend_item_visitor(void *context, contend_item item);

/* An operation that is given a deleted item answers CONTEND_DELETED, and so does removing
 * CONTEND_HEAD. A name that this list never gave out must not be passed. */
struct contend_order {
    struct contend_promise promises[CONTEND_ORDER_PROMISES];

    /* These five work as a map's do. inspect visits the items from first to last. */
    void *(*create)(const struct contend_order_options *options);
    void (*destroy)(void *list);
    void *(*attach)(void *list);
    void (*detach)(void *handle);
    const char *(*inspect)(void *list, contend_item_visitor *visit, void *context);

    /* Puts a new item directly after `after`. */
    enum contend_result (*insert)(void *handle, contend_item after, contend_item *item);
    /* CONTEND_YES if `first` comes before `second`, and CONTEND_NO if after it or the same. */
    enum contend_result (*order)(void *handle, contend_item first, contend_item second);
    enum contend_result (*remove)(void *handle, contend_item item);

    /* Optional. Each does what `count` single calls would, one after another, and puts call i's
     * answer in results[i]. A promise holds for each of those calls, not for the batch as one. */
    void (*insert_batch)(void *handle, size_t count, const contend_item *after, contend_item *items,
                         enum contend_result *results);
    void (*order_batch)(void *handle, size_t count, const contend_item *first,
                        const contend_item *second, enum contend_result *results);

    /* Optional. Does what `count` inserts after `after` would, so that items[count - 1] comes
     * first; but all at one moment, or none. It is for a list that can reserve their labels at
     * once, and so lets several threads insert at one spot. */
    enum contend_result (*insert_reserved)(void *handle, contend_item after, size_t count,
                                           contend_item *items);
    /* Optional, with no other operation under way. Does the work that `remove` has put off, such
     * as unlinking. A timed run of deletions ends with it. */
    void (*tidy)(void *handle);

    /* Optional. The memory that an initial item and an inserted one take, with their share of all
     * else. A run uses them to tell which trials fit in memory together; 0 stands for 64. */
    size_t bytes_per_initial_item, bytes_per_insert;
};

static inline void *contend_order_attach(const struct contend_order *operations, void *list) {
    return operations->attach ? operations->attach(list) : list;
}

static inline void contend_order_detach(const struct contend_order *operations, void *handle) {
    if (operations->detach)
        operations->detach(handle);
}

#ifdef __cplusplus
}
#endif

#endif
