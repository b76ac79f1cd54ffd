/* Taking a lock, and counting the paper's collisions: the times that it was found held. */
#ifndef CONTEND_POOL_COLLISION_H
#define CONTEND_POOL_COLLISION_H

#include "support/spinlock.h"

#include <stdint.h>

static __attribute__((noinline, cold)) void collide(struct spinlock *lock, uint64_t *collisions) {
    spinlock_acquire(lock);
    ++*collisions;
}

/* The tally is the caller's own, or one that this lock guards. */
static inline void lock_counting(struct spinlock *lock, uint64_t *collisions) {
    if (!spinlock_try(lock))
        collide(lock, collisions);
}

#endif
