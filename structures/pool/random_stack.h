/* The rival that Manber rejects in section 6: the elements lie in several stacks, and every remove
 * chooses one at random. There is a stack for each seat, and adds stay local as in his own pool.
 *
 * A remove takes one element under one lock, and takes effect when it stores that stack's size.
 * Elements never move between stacks. So one that is in the pool throughout a call is in the same
 * stack throughout, and a single look at each settles whether the answer is CONTEND_NO.
 */
#ifndef CONTEND_POOL_RANDOM_STACK_H
#define CONTEND_POOL_RANDOM_STACK_H

#include "pool/steal.h"

/* Like the searches' probe, it leaves the lock of an empty stack alone. */
static inline bool pop_from(struct seat *self, unsigned number, uint64_t *element) {
    struct seat *stack = seat_at(self->pool, number);
    if (seat_size(stack) == 0)
        return false;
    lock_counting(&stack->lock, &self->tallies[COLLISIONS]);
    size_t size = seat_size(stack);
    if (size > 0) {
        *element = take_one(&stack->segment);
        if (stack == self)
            seat_set_size(self, size - 1);
        else
            record_steal(self, stack, size, 1);
    }
    spinlock_release(&stack->lock);
    return size > 0;
}

/* Draws once for each other stack, as the random search does, and then looks at all in turn. */
static inline bool remove_from_random_stack(struct seat *self, uint64_t *element) {
    unsigned seats = seat_count(self->pool);
    for (unsigned left = seats - 1; left > 0; left--) {
        self->tallies[SEARCH_STEPS]++;
        if (pop_from(self, seat_draw(self, seats), element))
            return true;
    }
    unsigned number = self->number;
    for (unsigned left = seats; left > 0; left--, number = number + 1 < seats ? number + 1 : 0) {
        self->tallies[CONFIRM_STEPS] += number != self->number;
        if (pop_from(self, number, element))
            return true;
    }
    return false;
}

#endif
