/* The baseline of the pools: one stack under one spin lock with backoff.
 *
 * The stack is a segment (segment.h) that is never split, so it stores and frees elements exactly
 * as the other pools do. Every call blocks, and takes effect while it holds the lock.
 */
#include "pool/collision.h"
#include "pool/segment_inspect.h"
#include "support/cache_line.h"

/* A call that stays within a block touches one line of this. */
struct locked_stack {
    struct spinlock lock;
    size_t size;
    uint64_t collisions;
    struct segment segment;
};

static void *create(const struct contend_pool_options *options) {
    (void)options;
    return cache_lines_allocate(sizeof(struct locked_stack));
}

static void destroy(void *instance) {
    struct locked_stack *stack = instance;
    segment_destroy(&stack->segment);
    free(stack);
}

static enum contend_result add(void *instance, uint64_t element) {
    struct locked_stack *stack = instance;
    lock_counting(&stack->lock, &stack->collisions);
    bool added = segment_add(&stack->segment, element);
    stack->size += added;
    spinlock_release(&stack->lock);
    return added ? CONTEND_YES : CONTEND_NO_MEMORY;
}

static enum contend_result remove_element(void *instance, uint64_t *element) {
    struct locked_stack *stack = instance;
    lock_counting(&stack->lock, &stack->collisions);
    bool found = stack->size > 0;
    if (found) {
        *element = segment_take_newest(&stack->segment);
        stack->size--;
    }
    spinlock_release(&stack->lock);
    return found ? CONTEND_YES : CONTEND_NO;
}

static const char *inspect(void *instance, contend_element_visitor *visit, void *context) {
    struct locked_stack *stack = instance;
    if (spinlock_is_held(&stack->lock))
        return "the stack is locked";
    if (stack->size != segment_size(&stack->segment))
        return "the stack shows the wrong size";
    return segment_inspect(&stack->segment, visit, context);
}

static double collisions(void *instance) {
    return (double)((struct locked_stack *)instance)->collisions;
}

/* With one stack there is nothing to steal from. */
static double none(void *instance) {
    (void)instance;
    return 0;
}

static const struct contend_counter counters[] = {
    {"steals", none}, {"stolen", none}, {"collisions", collisions}, {0}};

static const struct contend_pool operations = {
    .promises = {[CONTEND_POOL_ADD] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 [CONTEND_POOL_REMOVE] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING}},
    .create = create,
    .destroy = destroy,
    .inspect = inspect,
    .add = add,
    .remove = remove_element,
    .order = CONTEND_LIFO,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_POOL,
    .name = "pool-locked",
    .summary = "pool that is one stack under a spin lock",
    .operations = &operations,
    .counters = counters,
};
