/* A pool: a multiset of 64-bit elements, from which remove takes any one, unless the pool promises
 * an order and so is a queue or a stack. No element is reserved.
 *
 * Whatever its promises, every element that is added comes out exactly once. The guarantee of
 * remove says when it may answer CONTEND_NO:
 *
 *     CONTEND_LINEARIZABLE   the pool was empty at some moment of the call
 *     CONTEND_PER_KEY        no element was in the pool throughout the call
 *     CONTEND_AT_REST        the pool is empty, or another call overlaps this one
 */
#ifndef CONTEND_POOL_H
#define CONTEND_POOL_H

#include <contend/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

enum contend_pool_operation {
    CONTEND_POOL_ADD,
    CONTEND_POOL_REMOVE,
    CONTEND_POOL_OPERATIONS
};

/* Room for the promises of operations that later versions may add. */
#define CONTEND_POOL_PROMISES 8

/* Which element a remove takes. Calls that overlap may count in either order. */
enum contend_pool_order {
    CONTEND_ANY_ORDER,
    CONTEND_FIFO, /* the oldest */
    CONTEND_LIFO, /* the newest */
    /* One that is the oldest of those added through its handle. */
    CONTEND_FIFO_PER_PRODUCER
};

/* All zeros is valid. */
struct contend_pool_options {
    /* How many threads are expected at once. More may attach. */
    unsigned threads;
    /* For the pool's own random choices. */
    uint64_t seed;
    /* For a pool whose search tree can have any number of sons at a node. Below 2, its default. */
    unsigned arity;
    /* For a pool of fixed capacity: it will hold no more elements than this. 0 if unknown. */
    uint64_t most_elements;
};

typedef void contend_element_visitor(void *context, uint64_t element);

struct contend_pool {
    struct contend_promise promises[CONTEND_POOL_PROMISES];

    /* NULL if there is no memory. */
    void *(*create)(const struct contend_pool_options *options);
    /* After every handle is detached. Elements that are left are dropped. */
    void (*destroy)(void *pool);
    /* Optional. A thread joins a pool, and leaves it, at any time; what it added stays in the pool.
     * attach returns the handle that the operations take, or NULL if there is no memory. Without
     * attach they take the pool itself. */
    void *(*attach)(void *pool);
    void (*detach)(void *handle);
    /* Optional, and called at rest. Returns a broken invariant, or NULL. Unless `visit` is NULL, it
     * also visits every element. */
    const char *(*inspect)(void *pool, contend_element_visitor *visit, void *context);

    /* CONTEND_YES or CONTEND_NO_MEMORY. */
    enum contend_result (*add)(void *handle, uint64_t element);
    /* CONTEND_YES with an element, or CONTEND_NO. It never waits for an element to be added. */
    enum contend_result (*remove)(void *handle, uint64_t *element);

    enum contend_pool_order order;
};

/* NULL if there is no memory. */
static inline void *contend_pool_attach(const struct contend_pool *operations, void *pool) {
    return operations->attach ? operations->attach(pool) : pool;
}

static inline void contend_pool_detach(const struct contend_pool *operations, void *handle) {
    if (operations->detach)
        operations->detach(handle);
}

#ifdef __cplusplus
}
#endif

#endif
