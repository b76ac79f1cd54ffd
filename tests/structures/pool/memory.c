/* Giving memory back, and running out of it. */
#include "tests/structures/pool/suite.h"

#define LARGE ((size_t)600000)
/* A seat and two blocks, with the allocator's rounding. */
#define HANDLE_BYTES ((size_t)5000)

void memory_follows_the_size(void **state) {
    (void)state;
    void *pool = pool_open(), *handles[] = {pool_join(pool), pool_join(pool), pool_join(pool)};
    size_t idle_bytes = heap_bytes();
    pool_fill(handles[0], LARGE);
    assert_in_range(heap_bytes(), LARGE * 8, LARGE * 8 * 103 / 100);
    for (size_t left = LARGE; left > 0; left--) {
        pool_take(handles[1 + left % 2]);
        /* Beside the elements: level arrays, which are bounded by the size that there was. */
        require(heap_bytes() <= left * 8 * 101 / 100 + LARGE * 8 / 50 + 6 * HANDLE_BYTES);
    }
    assert_true(heap_bytes() <= LENGTH(handles) * HANDLE_BYTES);
    for (size_t i = 0; i < LENGTH(handles); i++)
        contend_pool_detach(operations, handles[i]);
    assert_true(heap_bytes() <= idle_bytes + HANDLE_BYTES * !operations->attach);
    operations->destroy(pool);
    assert_int_equal(heap_bytes(), 0);
}

/* The owner sleeps on what the thief leaves it. */
void small_pieces_pin_little(void **state) {
    (void)state;
    void *pool = pool_open(), *owner = pool_join(pool), *thief = pool_join(pool);
    pool_fill(owner, LARGE);
    for (size_t left = LARGE; left > 250; left--) {
        pool_take(thief);
        if (left == 2000)
            assert_true(heap_bytes() <= LARGE * 8 / 50);
    }
    assert_true(heap_bytes() <= 3 * HANDLE_BYTES);
    contend_pool_detach(operations, owner);
    contend_pool_detach(operations, thief);
    operations->destroy(pool);
}

/* At every size, so at the start of each block and each level. A queue passes through its blocks,
 * and may start a level for each, but these few calls cross one boundary at most. */
void hovering_allocates_nothing(void **state) {
    (void)state;
    void *pool = pool_open(), *handle = pool_join(pool);
    for (size_t size = 0; size < 4500; size++) {
        size_t requests = heap_requests();
        for (unsigned swing = 0; swing < 10; swing++) {
            pool_fill(handle, 3);
            for (unsigned i = 0; i < 3; i++)
                pool_take(handle);
        }
        require(heap_requests() - requests <= 2);
        pool_fill(handle, 1);
    }
    contend_pool_detach(operations, handle);
    operations->destroy(pool);
}

/* Each handle in turn steals, and then adds enough for new blocks and levels. */
static unsigned failures_in_a_run(void) {
    void *pool = operations->create(&(struct contend_pool_options){0}), *handles[4];
    if (!pool)
        return 1;
    unsigned failures = 0;
    size_t size = 0;
    uint64_t sum = 0;
    /* A larger run would only repeat itself in a build with tiny blocks. */
    size_t start = heap_requests();
    for (size_t i = 0; i < LENGTH(handles); i++) {
        while (!(handles[i] = contend_pool_attach(operations, pool)))
            failures++;
        if (size > 0) {
            sum -= pool_take(handles[i]);
            size--;
        }
        for (uint64_t element = 0; element < 1500 && heap_requests() - start < 40 * (i + 1);) {
            enum contend_result result = operations->add(handles[i], ++element);
            if (result == CONTEND_YES) {
                sum += element;
                size++;
            } else {
                assert_int_equal(result, CONTEND_NO_MEMORY);
                assert_int_equal(pool_size(pool), size);
                failures++;
            }
        }
    }
    size_t requests = heap_requests();
    for (; size > 0; size--)
        sum -= pool_take(handles[0]);
    assert_int_equal(heap_requests(), requests);
    assert_int_equal(sum, 0);
    assert_int_equal(pool_size(pool), 0);
    for (size_t i = 0; i < LENGTH(handles); i++)
        contend_pool_detach(operations, handles[i]);
    operations->destroy(pool);
    return failures;
}

void survives_each_failed_allocation(void **state) {
    (void)state;
    for (size_t failing = 0;; failing++) {
        size_t start = heap_requests();
        heap_fail_request(start + failing);
        unsigned failures = failures_in_a_run();
        heap_fail_request(SIZE_MAX);
        assert_int_equal(heap_bytes(), 0);
        assert_int_equal(failures, heap_requests() > start + failing);
        if (failures == 0) {
            assert_true(failing > 20);
            return;
        }
    }
}
