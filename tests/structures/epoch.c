/* support/epoch.h. Most tests drive several handles from one thread, so that the order is exact. */
#include "support/epoch.h"

#include "preemption.h"
#include "testing.h"

#include <pthread.h>

#define OBJECT_BYTES ((size_t)100)
#define REPLACEMENTS 20000

/* Never really freed, so that a test can ask what happened to it. */
struct object {
    struct retired retired;
    atomic_int times_freed;
};

struct fixture {
    struct epoch_domain domain;
    struct epoch_thread *writer, *reader;
    struct object objects[REPLACEMENTS + 1];
    _Atomic(struct object *) shared;
};

static void note_freed(void *object) {
    ((struct object *)object)->times_freed++;
}

static int set_up(void **state, bool force_fences) {
    struct fixture *fixture = cache_lines_allocate(sizeof *fixture);
    require(fixture);
    epoch_init(&fixture->domain, note_freed, sizeof(struct epoch_thread), 1);
    fixture->domain.operations_fence |= force_fences;
    fixture->writer = epoch_attach(&fixture->domain);
    fixture->reader = epoch_attach(&fixture->domain);
    require(fixture->writer && fixture->reader);
    *state = fixture;
    return 0;
}

/* With membarrier, if the kernel has it. */
static int set_up_by_default(void **state) {
    return set_up(state, false);
}

static int set_up_with_fences(void **state) {
    return set_up(state, true);
}

static int tear_down(void **state) {
    struct fixture *fixture = *state;
    epoch_finish(&fixture->domain);
    free(fixture);
    return 0;
}

/* Runs one operation for each of the objects from `first` up to `end`, which retires it. */
static void retire(struct fixture *fixture, size_t first, size_t end) {
    for (size_t i = first; i < end; i++) {
        epoch_enter(fixture->writer);
        epoch_retire(fixture->writer, &fixture->objects[i].retired, OBJECT_BYTES);
        assert_int_equal(fixture->objects[i].times_freed, 0);
        epoch_leave(fixture->writer);
    }
}

static void assert_freed(struct fixture *fixture, size_t first, size_t end, int times) {
    for (size_t i = first; i < end; i++)
        assert_int_equal(fixture->objects[i].times_freed, times);
}

static void frees_at_once_if_nobody_is_inside(void **state) {
    retire(*state, 0, 3);
    assert_freed(*state, 0, 3, 1);
}

static void waits_for_an_earlier_operation(void **state) {
    struct fixture *fixture = *state;
    epoch_enter(fixture->reader);
    retire(fixture, 0, 10);
    epoch_collect(fixture->writer);
    assert_freed(fixture, 0, 10, 0);

    epoch_leave_reader(fixture->reader);
    retire(fixture, 10, 11);
    assert_freed(fixture, 0, 11, 1);
}

static void does_not_wait_for_a_later_operation(void **state) {
    struct fixture *fixture = *state;
    epoch_enter(fixture->reader);
    retire(fixture, 0, 1);
    epoch_leave_reader(fixture->reader);
    epoch_enter(fixture->reader);
    retire(fixture, 1, 2);
    assert_freed(fixture, 0, 1, 1);
    assert_freed(fixture, 1, 2, 0);
}

static void gathers_a_batch_first(void **state) {
    struct fixture *fixture = *state;
    fixture->domain.batch_bytes = 5 * OBJECT_BYTES;
    fixture->writer->collect_at_bytes = fixture->domain.batch_bytes;
    retire(fixture, 0, 4);
    assert_freed(fixture, 0, 4, 0);
    retire(fixture, 4, 9);
    assert_freed(fixture, 0, 5, 1);
    assert_freed(fixture, 5, 9, 0);
    epoch_detach(fixture->writer);
    assert_freed(fixture, 0, 9, 1);
}

/* Each of 64 threads ends 50 batches of two objects, in turn. Only a broadcast moves the epoch. */
static void many_threads_share_broadcasts(void **state) {
    struct fixture *fixture = *state;
    fixture->domain.batch_bytes = 2 * OBJECT_BYTES;
    struct epoch_thread *crowd[64];
    for (size_t i = 0; i < LENGTH(crowd); i++)
        require((crowd[i] = epoch_attach(&fixture->domain)));
    const size_t round = 2 * LENGTH(crowd);
    unsigned broadcasts = 0;
    for (size_t object = 0; object < 50 * round; object += 2) {
        uint64_t epoch = fixture->domain.epoch;
        fixture->writer = crowd[object % round / 2];
        retire(fixture, object, object + 2);
        broadcasts += fixture->domain.epoch != epoch;
        if (object >= round)
            assert_freed(fixture, object - round, object - round + 2, 1);
    }
    assert_in_range(broadcasts, 50, 100);
}

static void a_lone_writer_among_many_still_frees(void **state) {
    struct fixture *fixture = *state;
    fixture->domain.batch_bytes = 2 * OBJECT_BYTES;
    for (unsigned i = 0; i < 64; i++)
        require((fixture->writer = epoch_attach(&fixture->domain)));
    retire(fixture, 0, 20);
    assert_freed(fixture, 0, 18, 1);
}

/* The reader holds the writer's object. Another thread's broadcast and scan must respect that. */
static void a_shared_broadcast_waits_for_an_earlier_operation(void **state) {
    struct fixture *fixture = *state;
    struct epoch_thread *first = fixture->writer;
    epoch_enter(fixture->reader);
    retire(fixture, 0, 1);
    require((fixture->writer = epoch_attach(&fixture->domain)));
    retire(fixture, 1, 2);
    epoch_collect(first);
    assert_freed(fixture, 0, 2, 0);

    epoch_leave_reader(fixture->reader);
    epoch_collect(fixture->writer);
    uint64_t epoch = fixture->domain.epoch;
    epoch_collect(first);
    assert_freed(fixture, 0, 2, 1);
    assert_int_equal(fixture->domain.epoch, epoch);
}

static void passes_leftovers_to_the_next_thread(void **state) {
    struct fixture *fixture = *state;
    epoch_enter(fixture->reader);
    retire(fixture, 0, 3);
    epoch_detach(fixture->writer);
    assert_freed(fixture, 0, 3, 0);

    epoch_leave_reader(fixture->reader);
    assert_ptr_equal(epoch_attach(&fixture->domain), fixture->writer);
    retire(fixture, 3, 4);
    assert_freed(fixture, 0, 4, 1);
}

static void finish_frees_all(void **state) {
    struct fixture *fixture = *state;
    epoch_enter(fixture->reader);
    retire(fixture, 0, 3);
    epoch_detach(fixture->writer);
    epoch_leave_reader(fixture->reader);
    epoch_detach(fixture->reader);
    assert_freed(fixture, 0, 3, 0);
    epoch_finish(&fixture->domain);
    assert_freed(fixture, 0, 3, 1);
    epoch_init(&fixture->domain, note_freed, sizeof(struct epoch_thread), 1); /* for tear_down */
}

/* Returns an object that was freed while this thread held it, or NULL. */
static void *read_until_the_last_object(void *argument) {
    struct fixture *fixture = argument;
    preemption_accept();
    for (struct object *held = NULL; held != &fixture->objects[REPLACEMENTS];) {
        epoch_enter(fixture->reader);
        held = atomic_load_explicit(&fixture->shared, memory_order_acquire);
        while (held != &fixture->objects[REPLACEMENTS] && fixture->shared == held &&
               (held - fixture->objects) % 2)
            sched_yield(); /* outstays every other replacement */
        bool freed = held->times_freed > 0;
        epoch_leave_reader(fixture->reader);
        if (freed)
            return held;
    }
    return NULL;
}

static void protects_a_reader_in_another_thread(void **state) {
    struct fixture *fixture = *state;
    fixture->shared = &fixture->objects[0];
    pthread_t reader;
    preemption_start();
    require(pthread_create(&reader, NULL, read_until_the_last_object, fixture) == 0);
    for (size_t i = 0; i < REPLACEMENTS; i++) {
        atomic_store_explicit(&fixture->shared, &fixture->objects[i + 1], memory_order_release);
        retire(fixture, i, i + 1);
    }
    void *freed_too_early;
    pthread_join(reader, &freed_too_early);
    preemption_stop();
    assert_null(freed_too_early);
    epoch_collect(fixture->writer);
    assert_freed(fixture, 0, REPLACEMENTS, 1);
}

static int run_with(CMFixtureFunction set_up_test) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(frees_at_once_if_nobody_is_inside, set_up_test, tear_down),
        cmocka_unit_test_setup_teardown(waits_for_an_earlier_operation, set_up_test, tear_down),
        cmocka_unit_test_setup_teardown(does_not_wait_for_a_later_operation, set_up_test,
                                        tear_down),
        cmocka_unit_test_setup_teardown(gathers_a_batch_first, set_up_test, tear_down),
        cmocka_unit_test_setup_teardown(passes_leftovers_to_the_next_thread, set_up_test,
                                        tear_down),
        cmocka_unit_test_setup_teardown(many_threads_share_broadcasts, set_up_test, tear_down),
        cmocka_unit_test_setup_teardown(a_lone_writer_among_many_still_frees, set_up_test,
                                        tear_down),
        cmocka_unit_test_setup_teardown(a_shared_broadcast_waits_for_an_earlier_operation,
                                        set_up_test, tear_down),
        cmocka_unit_test_setup_teardown(finish_frees_all, set_up_test, tear_down),
        cmocka_unit_test_setup_teardown(protects_a_reader_in_another_thread, set_up_test,
                                        tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

int main(void) {
    int failures = run_with(set_up_by_default);
    failures += run_with(set_up_with_fences);
    return failures > 0;
}
