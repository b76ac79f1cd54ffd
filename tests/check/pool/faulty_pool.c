/* A small correct pool that the build breaks in one way, chosen with -DFAULT. Its remove declares
 * what -DGUARANTEE says.
 *
 * Each thread has a locked stack, and a thief takes half of the first one that is not empty. A scan
 * that finds nothing is believed only if no steal happened meanwhile. */
#include "support/spinlock.h"

#include <contend/pool.h>
#include <stdlib.h>

enum fault {
    SOUND,
    SOUND_AT_REST,  /* the naive scan, which it declares truly */
    LOSSY_SPLIT,    /* an odd stack loses its middle element */
    TAKEN_TWICE,    /* the owner lets go of its lock between reading and popping */
    NAIVE_SCAN,     /* believes any scan */
    OVERSTATED,     /* sound, but declares a linearizable remove */
    STRANDED,       /* scans pass over the stack of a thread that has left */
    WAITS_FOR_EVER, /* for an element */
    MERGES_COPIES,  /* drops an element that equals the top one */
    LEAKS_AT_SPLIT,
    DROPS_WITHOUT_MEMORY /* and says yes */
};

static const enum fault fault = FAULT;

#define STACKS 8

struct node {
    uint64_t element;
    struct node *next;
};

struct stack {
    struct spinlock lock;
    atomic_bool owned;
    struct node *top;
    struct pool *pool;
};

struct pool {
    atomic_uint steals;
    struct stack stacks[STACKS];
};

static void *create(const struct contend_pool_options *options) {
    (void)options;
    struct pool *pool = calloc(1, sizeof *pool);
    for (unsigned index = 0; pool && index < STACKS; index++)
        pool->stacks[index].pool = pool;
    return pool;
}

static bool pop(struct stack *stack, uint64_t *element) {
    struct node *node = stack->top;
    if (!node)
        return false;
    *element = node->element;
    stack->top = node->next;
    free(node);
    return true;
}

static void destroy(void *instance) {
    struct pool *pool = instance;
    uint64_t element;
    for (unsigned index = 0; index < STACKS; index++)
        while (pop(&pool->stacks[index], &element))
            continue;
    free(pool);
}

static void *attach(void *instance) {
    struct pool *pool = instance;
    for (unsigned index = 0; index < STACKS; index++)
        if (!atomic_exchange(&pool->stacks[index].owned, true))
            return &pool->stacks[index];
    return NULL;
}

static void detach(void *handle) {
    atomic_store(&((struct stack *)handle)->owned, false);
}

static const char *inspect(void *instance, contend_element_visitor *visit, void *context) {
    struct pool *pool = instance;
    for (unsigned index = 0; visit && index < STACKS; index++)
        for (struct node *node = pool->stacks[index].top; node; node = node->next)
            visit(context, node->element);
    return NULL;
}

static enum contend_result add(void *handle, uint64_t element) {
    struct stack *stack = handle;
    struct node *node = malloc(sizeof *node);
    if (!node)
        return fault == DROPS_WITHOUT_MEMORY ? CONTEND_YES : CONTEND_NO_MEMORY;
    spinlock_acquire(&stack->lock);
    *node = (struct node){element, stack->top};
    if (fault == MERGES_COPIES && stack->top && stack->top->element == element)
        free(node);
    else
        stack->top = node;
    spinlock_release(&stack->lock);
    return CONTEND_YES;
}

static void move_half(struct stack *donor, struct stack *thief) {
    unsigned count = 0;
    for (struct node *node = donor->top; node; node = node->next)
        count++;
    for (unsigned moved = 0; moved < (count + 1) / 2; moved++) {
        struct node *node = donor->top;
        donor->top = node->next;
        node->next = thief->top;
        thief->top = node;
    }
    uint64_t lost;
    if (fault == LOSSY_SPLIT && count > 1 && count % 2)
        pop(thief, &lost);
    if (fault == LEAKS_AT_SPLIT && count > 1)
        donor->pool->stacks[STACKS - 1].pool = malloc(sizeof(struct pool));
}

static bool steal(struct stack *donor, struct stack *thief, uint64_t *element) {
    if (fault == STRANDED && !atomic_load(&donor->owned))
        return false;
    spinlock_acquire(&(donor < thief ? donor : thief)->lock);
    spinlock_acquire(&(donor < thief ? thief : donor)->lock);
    move_half(donor, thief);
    bool found = pop(thief, element);
    if (found)
        atomic_fetch_add(&thief->pool->steals, 1);
    spinlock_release(&donor->lock);
    spinlock_release(&thief->lock);
    return found;
}

static bool take_own(struct stack *stack, uint64_t *element) {
    spinlock_acquire(&stack->lock);
    bool found = stack->top != NULL;
    if (found && fault == TAKEN_TWICE) {
        *element = stack->top->element;
        spinlock_release(&stack->lock);
        spinlock_acquire(&stack->lock);
        pop(stack, &(uint64_t){0});
    } else {
        pop(stack, element);
    }
    spinlock_release(&stack->lock);
    return found;
}

static enum contend_result take(void *handle, uint64_t *element) {
    struct stack *own = handle;
    struct pool *pool = own->pool;
    if (take_own(own, element))
        return CONTEND_YES;
    for (;;) {
        unsigned steals = atomic_load(&pool->steals);
        /* From the last, so that the first to attach is the last to be robbed. */
        for (unsigned index = STACKS; index-- > 0;)
            if (&pool->stacks[index] != own && steal(&pool->stacks[index], own, element))
                return CONTEND_YES;
        bool undisturbed = steals == atomic_load(&pool->steals);
        if ((undisturbed && fault != WAITS_FOR_EVER) || fault == NAIVE_SCAN ||
            fault == SOUND_AT_REST)
            return CONTEND_NO;
    }
}

static const struct contend_pool operations = {
    .promises = {[CONTEND_POOL_ADD] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 [CONTEND_POOL_REMOVE] = {GUARANTEE, CONTEND_BLOCKING}},
    .create = create,
    .destroy = destroy,
    .attach = attach,
    .detach = detach,
    .inspect = inspect,
    .add = add,
    .remove = take,
};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_POOL,
    .name = "faulty-pool",
    .summary = "A pool that is broken on purpose",
    .operations = &operations,
};
