#include "workloads/driver/span.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static void times_are_of_the_whole_and_of_the_mean_thread(void **state) {
    (void)state;
    const struct span spans[] = {{11, 12}, {10, 13}, {12, 17}};
    assert_float_equal(spans_wall_seconds(spans, 3), 7, 1e-9);
    assert_float_equal(spans_mean_seconds(spans, 3), 3, 1e-9);
}

static void overlap_runs_from_in_turn_to_together(void **state) {
    (void)state;
    assert_float_equal(spans_overlap((struct span[]){{0, 1}, {1, 2}, {2, 3}}, 3), 0, 1e-9);
    assert_float_equal(spans_overlap((struct span[]){{0, 2}, {1, 3}}, 2), 0.5, 1e-9);
    assert_float_equal(spans_overlap((struct span[]){{0, 1}, {0, 1}, {1, 2}, {1, 2}}, 4), 1.0 / 3,
                       1e-6);
    assert_float_equal(spans_overlap((struct span[]){{0, 2}, {0, 2}, {0, 2}}, 3), 1, 1e-9);
    assert_float_equal(spans_overlap((struct span[]){{0, 2}}, 1), 1, 1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(times_are_of_the_whole_and_of_the_mean_thread),
        cmocka_unit_test(overlap_runs_from_in_turn_to_together),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
