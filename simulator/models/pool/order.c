/* With distinct elements no search is needed. A queue's history is legal if no two elements change
 * places; see Henzinger, Sezgin and Vafeiadis, "Aspect-Oriented Linearizability Proofs". A stack's
 * can be illegal though each pair is right, so it is also taken apart from the bottom. */
#include "simulator/models/pool/order.h"

#include <stdlib.h>

static bool goes_in_before(const struct history *history, const struct passage *one,
                           const struct passage *other) {
    return one->in == other->in ? one->in_place < other->in_place
                                : history_precedes(history, one->in, other->in);
}

static bool comes_out_before(const struct history *history, const struct passage *one,
                             const struct passage *other) {
    return one->out == other->out ? one->out_place < other->out_place
                                  : history_precedes(history, one->out, other->out);
}

/* Of two adds in this order. The events of a thread lie in its order. */
static bool share_a_handle(const struct event *earlier, const struct event *later) {
    if (earlier->thread != later->thread)
        return false;
    for (const struct event *event = earlier; event < later; event++)
        if (event->thread == earlier->thread && event->call.operation == POOL_LEAVE)
            return false;
    return true;
}

static const char *judge_pair(enum contend_pool_order order, const struct history *history,
                              const struct passage *older, const struct passage *newer,
                              struct passage blamed[2]) {
    bool is_stack = order == CONTEND_LIFO;
    const struct passage *taken = is_stack ? older : newer, *left = is_stack ? newer : older;
    if (taken->out->begin > left->out->begin || !comes_out_before(history, taken, left) ||
        !goes_in_before(history, older, newer) ||
        (is_stack && !history_precedes(history, newer->in, older->out)) ||
        (order == CONTEND_FIFO_PER_PRODUCER && !share_a_handle(older->in, newer->in)))
        return NULL;
    blamed[0] = *taken;
    blamed[1] = *left;
    return is_stack ? "it promises LIFO order, but a newer element was in the pool"
           : order == CONTEND_FIFO
               ? "it promises FIFO order, but an older element was in the pool"
               : "it promises FIFO order for each producer, but an older element of the same "
                 "producer was in the pool";
}

/* `cover` counts the elements that are surely in the pool just after each moment. */
static void add_cover(int *cover, const struct passage *passage, int by) {
    for (uint64_t moment = passage->in->end; moment < passage->out->begin; moment++)
        cover[moment] += by;
}

static bool meets_no_other(const int *cover, const struct event *event) {
    for (uint64_t moment = event->begin; moment < event->end; moment++)
        if (cover[moment] == 0)
            return true;
    return false;
}

/* Some element lies at the bottom: it goes in and comes out when no other is surely there. Without
 * it the rest must be a stack's history again. An element whose two calls overlap fits anywhere. */
static const char *judge_stack(struct passage *passages, size_t count, struct passage blamed[2]) {
    uint64_t last_moment = 0;
    size_t left = 0;
    for (size_t index = 0; index < count; index++) {
        last_moment = MAX(last_moment, passages[index].out->end);
        if (passages[index].in->end < passages[index].out->begin)
            passages[left++] = passages[index];
    }
    // NOLINTBEGIN(clang-analyzer-unix.Malloc): the analyzer overlooks g_autofree
    g_autofree int *cover = g_new0(int, last_moment + 1);
    for (size_t index = 0; index < left; index++)
        add_cover(cover, &passages[index], 1);
    for (size_t before = SIZE_MAX; left < before;) {
        before = left;
        left = 0;
        for (const struct passage *each = passages; each < passages + before; each++) {
            if (meets_no_other(cover, each->in) && meets_no_other(cover, each->out))
                add_cover(cover, each, -1);
            else
                passages[left++] = *each;
        }
    }
    if (left == 0)
        return NULL;
    blamed[0] = passages[0];
    blamed[1] = passages[left - 1];
    return "it promises LIFO order, but no order of the calls is a stack's";
}
// NOLINTEND(clang-analyzer-unix.Malloc)

static int by_going_in(const void *left, const void *right) {
    const struct passage *one = left, *other = right;
    if (one->in != other->in)
        return one->in->begin < other->in->begin ? -1 : 1;
    return (one->in_place > other->in_place) - (one->in_place < other->in_place);
}

const char *pool_find_disorder(enum contend_pool_order order, const struct history *history,
                               struct passage *passages, size_t count, struct passage blamed[2]) {
    qsort(passages, count, sizeof *passages, by_going_in);
    const struct passage *end = passages + count;
    /* One that goes in after another has come out cannot be out of order with it. */
    for (const struct passage *older = passages; older < end; older++) {
        for (const struct passage *newer = older + 1;
             newer < end && newer->in->begin <= older->out->end; newer++) {
            const char *reason = judge_pair(order, history, older, newer, blamed);
            if (reason)
                return reason;
        }
    }
    /* Under happens-before there is no one line of time to take apart. */
    return order == CONTEND_LIFO && !history->by_happens_before
               ? judge_stack(passages, count, blamed)
               : NULL;
}
