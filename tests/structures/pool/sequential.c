/* One thread, which may hold many handles. */
#include "tests/structures/pool/suite.h"

#include <string.h>

#define HANDLES 7
#define VALUES 40
#define CROWD 4100

/* The model counts copies of the values from -VALUES / 2 up, which include UINT64_MAX and 0. */
static size_t index_of(uint64_t element) {
    uint64_t index = element + VALUES / 2;
    require(index < VALUES);
    return index;
}

static void count_copy(void *copies, uint64_t element) {
    ((size_t *)copies)[index_of(element)]++;
}

void agrees_with_a_multiset(void **state) {
    (void)state;
    void *pool = pool_open(), *handles[HANDLES] = {0};
    size_t copies[VALUES] = {0}, size = 0, empty_answers = 0;
    uint64_t dice = 0;
    for (unsigned burst = 0; burst < 1500; burst++) {
        void **handle = &handles[roll(&dice, HANDLES)];
        if (!*handle)
            *handle = pool_join(pool);
        unsigned add_percent = 10 + 40 * roll(&dice, 3);
        for (unsigned left = roll(&dice, 2U << roll(&dice, 12)); left > 0; left--) {
            uint64_t element = (uint64_t)roll(&dice, VALUES) - VALUES / 2;
            if (roll(&dice, 100) < add_percent) {
                require(operations->add(*handle, element) == CONTEND_YES);
                copies[index_of(element)]++;
                size++;
            } else if (size > 0) {
                require(copies[index_of(pool_take(*handle))]-- > 0);
                size--;
            } else {
                require(operations->remove(*handle, &element) == CONTEND_NO);
                empty_answers++;
            }
        }
        if (roll(&dice, 4) == 0) {
            contend_pool_detach(operations, *handle);
            *handle = NULL;
        }
        if (burst % 8 == 0) {
            size_t seen[VALUES] = {0};
            assert_null(operations->inspect(pool, count_copy, seen));
            assert_memory_equal(seen, copies, sizeof copies);
        }
    }
    assert_true(empty_answers > 0);
    for (size_t i = 0; i < HANDLES; i++)
        if (handles[i])
            contend_pool_detach(operations, handles[i]);
    operations->destroy(pool);
    assert_int_equal(heap_bytes(), 0);
}

/* First in, first out for pool-fifo; last in, first out for the others. */
void a_lone_owner_sees_its_order(void **state) {
    (void)state;
    static uint64_t model[100000];
    bool is_queue = strcmp(contend_plugin.name, "pool-fifo") == 0;
    void *pool = pool_open(), *handle = pool_join(pool);
    size_t first = 0, end = 0;
    uint64_t dice = 0;
    for (uint64_t step = 0; step < LENGTH(model); step++) {
        if (first == end || roll(&dice, 100) < (step / 10000 % 2 ? 30U : 70U)) {
            require(operations->add(handle, step) == CONTEND_YES);
            model[end++] = step;
        } else {
            require(pool_take(handle) == model[is_queue ? first++ : --end]);
        }
    }
    contend_pool_detach(operations, handle);
    operations->destroy(pool);
}

void thousands_join_and_leave(void **state) {
    (void)state;
    static void *handles[CROWD];
    bool taken[CROWD] = {0};
    void *pool = pool_open();
    for (size_t i = 0; i < CROWD; i++) {
        handles[i] = pool_join(pool);
        require(operations->add(handles[i], i) == CONTEND_YES);
    }
    for (size_t i = 0; i < CROWD; i++)
        contend_pool_detach(operations, handles[i]);

    size_t bytes = heap_bytes();
    for (size_t i = 0; i < CROWD; i++) {
        void *visitor = pool_join(pool);
        uint64_t element = pool_take(visitor);
        require(element < CROWD && !taken[element]);
        taken[element] = true;
        contend_pool_detach(operations, visitor);
        require(heap_bytes() <= bytes);
    }
    assert_int_equal(pool_size(pool), 0);
    operations->destroy(pool);
}

/* Only pool-random-stack looks elsewhere while its own segment has elements, and it has no
 * favourite: each of four stacks gives 1,000 of 4,000, with a standard deviation of 27. */
void removes_are_local_or_uniform(void **state) {
    (void)state;
    void *pool = pool_open(), *handles[4];
    unsigned taken_from[LENGTH(handles)] = {0};
    for (size_t i = 0; i < LENGTH(handles); i++) {
        handles[i] = pool_join(pool);
        for (unsigned copy = 0; copy < 4000; copy++)
            require(operations->add(handles[i], i) == CONTEND_YES);
    }
    for (unsigned i = 0; i < 4000; i++)
        taken_from[pool_take(handles[3])]++;
    for (size_t i = 0; i < LENGTH(handles); i++) {
        if (strcmp(contend_plugin.name, "pool-random-stack") == 0)
            assert_in_range(taken_from[i], 900, 1100);
        else
            assert_int_equal(taken_from[i], i == 3 ? 4000 : 0);
        contend_pool_detach(operations, handles[i]);
    }
    operations->destroy(pool);
}

void counters_tell_of_steals(void **state) {
    (void)state;
    void *pool = pool_open(), *owner = pool_join(pool), *thief = pool_join(pool);
    pool_fill(owner, 16);
    uint64_t element;
    for (unsigned i = 0; i < 16; i++)
        pool_take(thief);
    assert_int_equal(operations->remove(thief, &element), CONTEND_NO);
    contend_pool_detach(operations, owner);
    contend_pool_detach(operations, thief);

    /* The thief takes 8, 4, 2, 1 and 1, unless the pool never splits. */
    bool is_segmented = operations->attach;
    unsigned steals = strcmp(contend_plugin.name, "pool-random-stack") == 0 ? 16 : 5;
    assert_int_equal(pool_counter(pool, "steals"), is_segmented ? steals : 0);
    assert_int_equal(pool_counter(pool, "stolen"), is_segmented ? 16 : 0);
    assert_int_equal(pool_counter(pool, "collisions"), 0);
    if (is_segmented) {
        assert_true(pool_counter(pool, "search_steps") >= 3);
        /* pool-patient's search is its own proof of "empty". */
        bool confirms = strcmp(contend_plugin.name, "pool-patient") != 0;
        assert_int_equal(pool_counter(pool, "confirm_steps") >= 1, confirms);
    }
    operations->destroy(pool);
}
