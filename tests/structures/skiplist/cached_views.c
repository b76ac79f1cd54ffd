/* dictionary-cached with views held open and allocations failing, at a size where its arrays are
 * three chunks deep. The linker sends the library's calls of malloc here. */
#include "tests/structures/subject.h"
#include "tests/structures/testing.h"
#include "workloads/random/random.h"

#include <contend/library.h>
#include <string.h>

#define KEYS 8000
#define ABSENT 0

void *__real_malloc(size_t bytes);
void *__wrap_malloc(size_t bytes);

static unsigned allocations;
static unsigned failing_from; /* counted from 1; 0 for never */

void *__wrap_malloc(size_t bytes) {
    allocations++;
    return failing_from && allocations >= failing_from ? NULL : __real_malloc(bytes);
}

static void fail_from(unsigned allocation) {
    allocations = 0;
    failing_from = allocation;
}

struct trial {
    struct subject subject;
    void *reader;
    struct contend_view *view; /* the reader's, of the values */
    uint64_t values[KEYS];
    uint64_t values_in_view[KEYS];
    unsigned failures;
};

static void open_view(struct trial *trial) {
    fail_from(1);
    assert_int_equal(trial->subject.operations->values(trial->reader, &trial->view), CONTEND_YES);
    fail_from(0);
    memcpy(trial->values_in_view, trial->values, sizeof trial->values);
}

static void check_and_close_view(struct trial *trial) {
    uint64_t value;
    for (size_t key = 0; key < KEYS; key++)
        if (trial->values_in_view[key] != ABSENT)
            require(trial->view->read(trial->view, &value, 1) == 1 &&
                    value == trial->values_in_view[key]);
    assert_int_equal(trial->view->read(trial->view, &value, 1), 0);
    trial->view->close(trial->view);
}

static void check_entry(void *values, uint64_t key, uint64_t value) {
    require(key < KEYS && ((uint64_t *)values)[key] == value);
}

static void check_contents(struct trial *trial) {
    assert_null(trial->subject.operations->inspect(trial->subject.map, check_entry, trial->values));
}

static enum contend_result call(struct trial *trial, enum contend_map_operation operation,
                                uint64_t key, uint64_t other) {
    const struct contend_map *map = trial->subject.operations;
    void *handle = trial->subject.handle;
    return operation == CONTEND_INSERT        ? map->insert(handle, key, other)
           : operation == CONTEND_REMOVE      ? map->remove(handle, key)
           : operation == CONTEND_REPLACE_KEY ? map->replace_key(handle, key, other)
                                              : map->replace_value(handle, key, other);
}

/* Gives the update one more allocation each time until it has enough. A failed attempt that had
 * changed anything would spoil the last one's answer, or the next inspection. */
static void update(struct trial *trial, enum contend_map_operation operation, uint64_t key,
                   uint64_t other) {
    enum contend_result result = CONTEND_NO_MEMORY;
    for (unsigned allowance = 1; result == CONTEND_NO_MEMORY; allowance++) {
        fail_from(allowance);
        result = call(trial, operation, key, other);
        trial->failures += result == CONTEND_NO_MEMORY;
    }
    fail_from(0);
    uint64_t *values = trial->values;
    bool moving = operation == CONTEND_REPLACE_KEY;
    assert_int_equal(result, (values[key] == ABSENT) == (operation == CONTEND_INSERT) &&
                                 (!moving || values[other] == ABSENT));
    if (result == CONTEND_NO)
        return;
    if (moving)
        values[other] = values[key];
    values[key] = moving || operation == CONTEND_REMOVE ? ABSENT : other;
}

static int open_trial(void **state) {
    struct trial *trial = calloc(1, sizeof *trial);
    require(trial);
    trial->subject =
        subject_open(contend_find("dictionary-cached"), (struct contend_map_options){0});
    trial->reader = trial->subject.operations->attach(trial->subject.map);
    *state = trial;
    return 0;
}

static int close_trial(void **state) {
    struct trial *trial = *state;
    trial->subject.operations->detach(trial->reader);
    subject_close(&trial->subject);
    free(trial);
    return 0;
}

static void views_stand_still_while_the_map_fills_and_drains(void **state) {
    struct trial *trial = *state;
    struct random random = random_seeded(1);
    for (unsigned round = 0; round < 240; round++) {
        open_view(trial);
        for (unsigned step = 0; step < 500; step++) {
            uint64_t key = random_below(&random, KEYS), other = 1 + random_below(&random, KEYS - 1);
            update(trial,
                   step % 8 == 0      ? CONTEND_REPLACE_KEY
                   : step % 8 == 1    ? CONTEND_REPLACE_VALUE
                   : round % 120 < 30 ? CONTEND_INSERT
                                      : CONTEND_REMOVE,
                   key, other);
        }
        check_contents(trial);
        check_and_close_view(trial);
    }
    require(trial->failures > 2 * KEYS);
}

static void fill(struct trial *trial) {
    for (uint64_t key = 0; key < KEYS; key++)
        update(trial, CONTEND_INSERT, key, key + 1);
}

static void draining_from_either_end_keeps_the_arrays_sound(void **state) {
    struct trial *trial = *state;
    for (int falling = 0; falling <= 1; falling++) {
        fill(trial);
        open_view(trial);
        for (uint64_t step = 0; step < KEYS; step++) {
            update(trial, CONTEND_REMOVE, falling ? KEYS - 1 - step : step, 0);
            if (step % 250 == 249)
                check_contents(trial);
        }
        check_and_close_view(trial);
    }
}

static void an_update_copies_one_trail_and_only_for_an_open_view(void **state) {
    struct trial *trial = *state;
    fill(trial);
    open_view(trial);
    call(trial, CONTEND_REPLACE_VALUE, 0, 7);
    call(trial, CONTEND_REPLACE_VALUE, 1, 7);
    assert_int_equal(allocations, 3);
    check_and_close_view(trial);
    call(trial, CONTEND_REPLACE_VALUE, KEYS - 1, 7);
    assert_int_equal(allocations, 3);
}

static void clear_needs_no_memory(void **state) {
    struct trial *trial = *state;
    fill(trial);
    open_view(trial);
    fail_from(1);
    assert_int_equal(trial->subject.operations->clear(trial->subject.handle), CONTEND_YES);
    fail_from(0);
    memset(trial->values, 0, sizeof trial->values);
    check_contents(trial);
    check_and_close_view(trial);
}

int main(void) {
#define TRIAL(test) cmocka_unit_test_setup_teardown(test, open_trial, close_trial)
    const struct CMUnitTest tests[] = {
        TRIAL(views_stand_still_while_the_map_fills_and_drains),
        TRIAL(draining_from_either_end_keeps_the_arrays_sound),
        TRIAL(an_update_copies_one_trail_and_only_for_an_open_view),
        TRIAL(clear_needs_no_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
