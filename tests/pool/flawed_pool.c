/* A locked stack with the flaw that the environment's FLAW names, or with none. It has no inspect
 * hook or counters if BLIND is 1, so that only its removes can give it away. */
#include <contend/pool.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define CAPACITY (1 << 20)
/* Most flaws strike once, at this add or this successful remove. */
#define MOMENT 100

enum flaw {
    NONE,
    LOSES_ONE,
    LOSES_ALL,
    DUPLICATES,
    ALTERS,
    ALTERS_TWO_OPPOSITELY,
    INVENTS_FOR_EVER,
    WITHHOLDS,
    SAYS_EMPTY_ONCE,
    BREAKS_INVARIANT,
    LACKS_MEMORY,
    REFUSES_ATTACH,
    SHY, /* lawful: it says empty whenever another call holds the lock */
    FLAWS
};

static const char *const flaw_names[FLAWS] = {"none",
                                              "loses-one",
                                              "loses-all",
                                              "duplicates",
                                              "alters",
                                              "alters-two-oppositely",
                                              "invents-for-ever",
                                              "withholds",
                                              "says-empty-once",
                                              "breaks-invariant",
                                              "lacks-memory",
                                              "refuses-attach",
                                              "shy"};

struct stack {
    pthread_mutex_t lock;
    enum flaw flaw;
    uint64_t adds, removes, count, most, attached;
    bool lied;
    uint64_t elements[CAPACITY];
};

static void *create(const struct contend_pool_options *options) {
    (void)options;
    struct stack *stack = calloc(1, sizeof *stack);
    if (!stack)
        return NULL;
    pthread_mutex_init(&stack->lock, NULL);
    const char *name = getenv("FLAW");
    for (int flaw = 0; name && flaw < FLAWS; flaw++)
        if (strcmp(name, flaw_names[flaw]) == 0)
            stack->flaw = flaw;
    return stack;
}

static void *attach(void *pool) {
    struct stack *stack = pool;
    return stack->flaw == REFUSES_ATTACH && stack->attached++ == 0 ? NULL : stack;
}

static void detach(void *handle) {
    (void)handle;
}

static enum contend_result push(struct stack *stack, uint64_t element) {
    bool now = ++stack->adds == MOMENT;
    if (stack->count == CAPACITY || (now && stack->flaw == LACKS_MEMORY))
        return CONTEND_NO_MEMORY;
    if (stack->flaw == LOSES_ALL || (now && stack->flaw == LOSES_ONE))
        return CONTEND_YES;
    if (now && (stack->flaw == ALTERS || stack->flaw == ALTERS_TWO_OPPOSITELY))
        element += UINT64_C(1) << 40;
    if (stack->adds == MOMENT + 1 && stack->flaw == ALTERS_TWO_OPPOSITELY)
        element -= UINT64_C(1) << 40;
    stack->elements[stack->count++] = element;
    if (stack->count > stack->most)
        stack->most = stack->count;
    return CONTEND_YES;
}

static enum contend_result pop(struct stack *stack, uint64_t *element) {
    if (stack->count == 0 && stack->flaw == INVENTS_FOR_EVER) {
        *element = stack->removes++;
        return CONTEND_YES;
    }
    if (stack->count == 0 || (stack->flaw == WITHHOLDS && stack->removes == MOMENT))
        return CONTEND_NO;
    if (stack->flaw == SAYS_EMPTY_ONCE && stack->removes == MOMENT && !stack->lied) {
        stack->lied = true;
        return CONTEND_NO;
    }
    *element = stack->elements[stack->count - 1];
    if (++stack->removes != MOMENT || stack->flaw != DUPLICATES)
        stack->count--;
    return CONTEND_YES;
}

static enum contend_result add(void *handle, uint64_t element) {
    struct stack *stack = handle;
    pthread_mutex_lock(&stack->lock);
    enum contend_result answer = push(stack, element);
    pthread_mutex_unlock(&stack->lock);
    return answer;
}

static enum contend_result remove_any(void *handle, uint64_t *element) {
    struct stack *stack = handle;
    if (stack->flaw != SHY)
        pthread_mutex_lock(&stack->lock);
    else if (pthread_mutex_trylock(&stack->lock) != 0)
        return CONTEND_NO;
    enum contend_result answer = pop(stack, element);
    pthread_mutex_unlock(&stack->lock);
    return answer;
}

static const char *inspect(void *pool, contend_element_visitor *visit, void *context) {
    const struct stack *stack = pool;
    for (uint64_t i = 0; visit && i < stack->count; i++)
        visit(context, stack->elements[i]);
    return stack->flaw == BREAKS_INVARIANT ? "the stack leans" : NULL;
}

static double count_adds(void *pool) {
    return (double)((struct stack *)pool)->adds;
}

static double count_removes(void *pool) {
    return (double)((struct stack *)pool)->removes;
}

static double count_most(void *pool) {
    return (double)((struct stack *)pool)->most;
}

static const struct contend_pool operations = {
    .promises = {[CONTEND_POOL_ADD] = {CONTEND_LINEARIZABLE, CONTEND_BLOCKING},
                 [CONTEND_POOL_REMOVE] = {CONTEND_AT_REST, CONTEND_BLOCKING}},
    .create = create,
    .destroy = free,
    .attach = attach,
    .detach = detach,
    .inspect = BLIND ? NULL : inspect,
    .add = add,
    .remove = remove_any,
};

/* It never steals. Under those names it counts its calls, which a test can know. */
static const struct contend_counter counters[] = {
    {"steals", count_adds}, {"stolen", count_removes}, {"most_held", count_most}, {NULL, NULL}};

CONTEND_PLUGIN = {
    .version = CONTEND_PLUGIN_VERSION,
    .interface = CONTEND_POOL,
    .name = BLIND ? "blind" : "flawed",
    .operations = &operations,
    .counters = BLIND ? NULL : counters,
};
