/* Order's loop around the attempt that each design defines. A design makes its first attempt
 * outside it, since without a loop that needs few registers and so more calls overlap in the
 * processor. */
#ifndef CONTEND_ORDER_REDO_H
#define CONTEND_ORDER_REDO_H

#include "order/list.h"

/* Compares two different items. Fails if a label changed meanwhile. */
static inline __attribute__((always_inline)) bool try_order(const struct handle *handle,
                                                            contend_item first, contend_item second,
                                                            enum contend_result *answer);

static __attribute__((noinline, cold)) enum contend_result
redo(struct handle *handle, contend_item first, contend_item second) {
    enum contend_result answer;
    do
        handle->tallies[ORDER_REDOS]++;
    while (!try_order(handle, first, second, &answer));
    return answer;
}

static inline __attribute__((always_inline)) enum contend_result
compare(struct handle *handle, contend_item first, contend_item second) {
    enum contend_result answer;
    return try_order(handle, first, second, &answer) ? answer : redo(handle, first, second);
}

#endif
