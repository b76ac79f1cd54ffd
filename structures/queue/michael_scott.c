/* The non-blocking queue of Michael and Scott, "Simple, Fast, and Practical Non-Blocking and
 * Blocking Concurrent Queue Algorithms".
 *
 *   head -> spent -> oldest -> ... -> newest -> NULL
 *
 * Invariants. The first node is spent: its element has been taken, or it never had one. The tail is
 * the last node or the one before, and never lies before the head. A link is set once.
 *
 * Linearization points. add: the swap that links its node. remove: the swap that moves the head; or
 * for "empty", reading the head's null link. Both are lock-free, since a thread that finds the tail
 * behind moves it on. Whoever moves the head retires the node that it left.
 *
 * Departures. Epochs take the place of the paper's counted pointers and free list. A node is then
 * not reused under a reader, so head and tail need not be read a second time.
 */
#include "queue/linked.h"

struct queue {
    struct epoch_domain domain;
    alignas(CACHE_LINE) _Atomic(struct node *) head;
    alignas(CACHE_LINE) _Atomic(struct node *) tail;
};

static struct queue *queue_of(struct epoch_thread *thread) {
    return (struct queue *)thread->domain;
}

static enum contend_result add(void *handle, uint64_t element) {
    struct queue *queue = queue_of(handle);
    struct node *node = node_create(element);
    if (!node)
        return CONTEND_NO_MEMORY;
    epoch_enter(handle);
    for (struct backoff backoff = {0};;) {
        struct node *last = follow(&queue->tail), *next = follow(&last->next);
        if (next) {
            swing(&queue->tail, last, next);
        } else if (swing(&last->next, NULL, node)) {
            swing(&queue->tail, last, node);
            break;
        } else {
            step_back(&backoff);
        }
    }
    epoch_leave_reader(handle);
    return CONTEND_YES;
}

static enum contend_result remove_element(void *handle, uint64_t *element) {
    struct queue *queue = queue_of(handle);
    struct node *oldest;
    epoch_enter(handle);
    for (struct backoff backoff = {0};;) {
        struct node *spent = follow(&queue->head);
        if (!(oldest = follow(&spent->next)))
            break;
        if (follow(&queue->tail) == spent) {
            swing(&queue->tail, spent, oldest);
        } else if (swing(&queue->head, spent, oldest)) {
            *element = oldest->element;
            epoch_retire(handle, &spent->retired, sizeof *spent);
            break;
        } else {
            step_back(&backoff);
        }
    }
    epoch_leave(handle);
    return oldest ? CONTEND_YES : CONTEND_NO;
}

static void *create(const struct contend_pool_options *options) {
    (void)options;
    struct queue *queue = cache_lines_allocate(sizeof *queue);
    struct node *spent = node_create(0);
    if (!queue || !spent) {
        free(queue);
        free(spent);
        return NULL;
    }
    epoch_init(&queue->domain, free, sizeof(struct epoch_thread), 0);
    atomic_init(&queue->head, spent);
    atomic_init(&queue->tail, spent);
    return queue;
}

static void destroy(void *instance) {
    struct queue *queue = instance;
    list_free(follow(&queue->head));
    epoch_finish(&queue->domain);
    free(queue);
}

static const char *inspect(void *instance, contend_element_visitor *visit, void *context) {
    struct queue *queue = instance;
    list_visit(follow(&follow(&queue->head)->next), visit, context);
    return follow(&follow(&queue->tail)->next) ? "the tail is not the last node" : NULL;
}

static const struct contend_pool operations = {
    .promises = {[CONTEND_POOL_ADD] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE},
                 [CONTEND_POOL_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_LOCK_FREE}},
    .create = create,
    .destroy = destroy,
    .attach = epoch_attach,
    .detach = epoch_detach,
    .inspect = inspect,
    .add = add,
    .remove = remove_element,
    .order = CONTEND_FIFO,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_POOL,
    .name = "queue-michael-scott",
    .summary = "Lock-free linked queue",
    .paper = "Michael and Scott, Simple, Fast, and Practical Non-Blocking and Blocking Concurrent "
             "Queue Algorithms",
    .operations = &operations,
};
