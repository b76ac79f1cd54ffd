/* The tests that every pool must pass. They are linked to one pool, and use only its interface. */
#ifndef CONTEND_TESTS_STRUCTURES_POOL_SUITE_H
#define CONTEND_TESTS_STRUCTURES_POOL_SUITE_H

#include "tests/structures/pool/dice.h"
#include "tests/structures/pool/heap.h"
#include "tests/structures/testing.h"

#include <contend/pool.h>

extern const struct contend_pool *operations;

void *pool_open(void);
void *pool_join(void *pool);
double pool_counter(void *pool, const char *name);
/* Fails the test if an invariant is broken. */
size_t pool_size(void *pool);
/* Adds the elements from 0 to before `count`. */
void pool_fill(void *handle, size_t count);
uint64_t pool_take(void *handle);

void agrees_with_a_multiset(void **state);
void a_lone_owner_sees_its_order(void **state);
void thousands_join_and_leave(void **state);
void removes_are_local_or_uniform(void **state);
void counters_tell_of_steals(void **state);

void memory_follows_the_size(void **state);
void small_pieces_pin_little(void **state);
void hovering_allocates_nothing(void **state);
void survives_each_failed_allocation(void **state);

void elements_come_out_exactly_once(void **state);
void a_pool_with_elements_is_never_empty(void **state);

#endif
