/* The stack of Treiber, "Systems Programming: Coping with Parallelism".
 *
 *   top -> newest -> ... -> oldest -> NULL
 *
 * A node's link does not change while the node is on the stack. Each call takes effect at its swap
 * of the top, or for "empty" when it reads a null top, and is lock-free. Whoever pops a node
 * retires it.
 *
 * Departures. Epochs take the place of the counter beside the top: an address cannot come back
 * while a remove holds it. A thread backs off after a lost swap.
 */
#include "queue/linked.h"

struct stack {
    struct epoch_domain domain;
    alignas(CACHE_LINE) _Atomic(struct node *) top;
};

static struct stack *stack_of(struct epoch_thread *thread) {
    return (struct stack *)thread->domain;
}

/* It follows no link, and so needs no epoch: whichever node has the top's address is the top. */
static enum contend_result add(void *handle, uint64_t element) {
    struct stack *stack = stack_of(handle);
    struct node *node = node_create(element);
    if (!node)
        return CONTEND_NO_MEMORY;
    for (struct backoff backoff = {0};; step_back(&backoff)) {
        struct node *top = follow(&stack->top);
        atomic_store_explicit(&node->next, top, memory_order_relaxed);
        if (swing(&stack->top, top, node))
            return CONTEND_YES;
    }
}

static enum contend_result remove_element(void *handle, uint64_t *element) {
    struct stack *stack = stack_of(handle);
    struct node *top;
    epoch_enter(handle);
    for (struct backoff backoff = {0};
         (top = follow(&stack->top)) && !swing(&stack->top, top, follow(&top->next));)
        step_back(&backoff);
    if (top) {
        *element = top->element;
        epoch_retire(handle, &top->retired, sizeof *top);
    }
    epoch_leave(handle);
    return top ? CONTEND_YES : CONTEND_NO;
}

static void *create(const struct contend_pool_options *options) {
    (void)options;
    struct stack *stack = cache_lines_allocate(sizeof *stack);
    if (stack)
        epoch_init(&stack->domain, free, sizeof(struct epoch_thread), 0);
    return stack;
}

static void destroy(void *instance) {
    struct stack *stack = instance;
    list_free(follow(&stack->top));
    epoch_finish(&stack->domain);
    free(stack);
}

static const char *inspect(void *instance, contend_element_visitor *visit, void *context) {
    list_visit(follow(&((struct stack *)instance)->top), visit, context);
    return NULL;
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
    .order = CONTEND_LIFO,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_POOL,
    .name = "stack-treiber",
    .summary = "Lock-free linked stack",
    .paper = "Treiber, Systems Programming: Coping with Parallelism",
    .operations = &operations,
};
