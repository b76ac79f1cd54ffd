/* What the linked queue and the linked stack share: a node, and walking a list at rest. */
#ifndef CONTEND_QUEUE_LINKED_H
#define CONTEND_QUEUE_LINKED_H

#include "support/backoff.h"
#include "support/epoch.h"

#include <contend/pool.h>

struct node {
    struct retired retired;
    _Atomic(struct node *) next;
    uint64_t element;
};

/* NULL without memory. */
static inline struct node *node_create(uint64_t element) {
    struct node *node = malloc(sizeof *node);
    if (node) {
        atomic_init(&node->next, NULL);
        node->element = element;
    }
    return node;
}

static inline struct node *follow(_Atomic(struct node *) *link) {
    return atomic_load_explicit(link, memory_order_seq_cst);
}

static inline bool swing(_Atomic(struct node *) *link, struct node *from, struct node *to) {
    return atomic_compare_exchange_strong_explicit(link, &from, to, memory_order_seq_cst,
                                                   memory_order_seq_cst);
}

static inline void list_visit(struct node *node, contend_element_visitor *visit, void *context) {
    for (; visit && node; node = follow(&node->next))
        visit(context, node->element);
}

static inline void list_free(struct node *node) {
    for (struct node *next; node; node = next) {
        next = follow(&node->next);
        free(node);
    }
}

/* After a lost swap. It never yields the processor, since nobody is being waited for. */
static inline void step_back(struct backoff *backoff) {
    backoff->round -= backoff->round == BACKOFF_ROUNDS;
    backoff_wait(backoff);
}

#endif
