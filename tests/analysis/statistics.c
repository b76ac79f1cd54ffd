/* The statistics against tabulated values and sums done by hand. */
#include "runner/statistics/estimate.h"

#include "tests/structures/testing.h"

#include <math.h>

#define assert_near(value, expected) assert_true(fabs((value) - (expected)) < 1e-6)

static void t_matches_the_tables(void **state) {
    (void)state;
    static const struct {
        size_t degrees;
        double t;
    } known[] = {{1, 12.706205},        {2, 4.302653},  {3, 3.182446},   {4, 2.776445},
                 {5, 2.570582},         {9, 2.262157},  {19, 2.093024},  {30, 2.042272},
                 {60, 2.000298},        {99, 1.984217}, {120, 1.979930}, {1000, 1.962339},
                 {1000000000, 1.959964}};
    for (size_t i = 0; i < LENGTH(known); i++)
        assert_near(student_t95(known[i].degrees), known[i].t);
}

/* A step where one method hands over to the other would show as a kink. */
static void t_falls_smoothly(void **state) {
    (void)state;
    for (size_t degrees = 1; degrees < 200; degrees++) {
        double fall = student_t95(degrees) - student_t95(degrees + 1);
        double next_fall = student_t95(degrees + 1) - student_t95(degrees + 2);
        assert_true(next_fall > 0 && next_fall < fall);
    }
}

static void describes_a_sample(void **state) {
    (void)state;
    double values[] = {9, 2, 4, 7, 4, 5, 4, 5};
    struct statistics sample = statistics_of(values, LENGTH(values));
    assert_near(sample.mean, 5);
    assert_near(sample.median, 4.5);
    assert_near(sample.least, 2);
    assert_near(sample.most, 9);
    assert_near(sample.deviation, sqrt(32.0 / 7));
    assert_near(estimate_margin(sample.estimate), 2.364624 * sqrt(32.0 / 7 / 8));
    assert_near(statistics_of((double[]){100, 1, 3}, 3).median, 3);
}

static void keeps_a_small_spread_of_large_values(void **state) {
    (void)state;
    assert_near(statistics_of((double[]){1e15 + 1, 1e15 + 2, 1e15 + 3}, 3).deviation, 1);
    assert_true(estimate_margin(statistics_of((double[]){0.1, 0.1, 0.1}, 3).estimate) == 0);
}

static void one_value_has_no_interval(void **state) {
    (void)state;
    struct statistics one = statistics_of((double[]){7}, 1);
    assert_near(one.mean, 7);
    assert_true(isnan(estimate_margin(one.estimate)));
    assert_false(statistics_overlap(one, one));
    assert_true(isnan(statistics_of(NULL, 0).mean));
}

/* Each mean has a squared relative error of 1 / 300, with 2 degrees of freedom. */
static void a_ratio_carries_both_errors(void **state) {
    (void)state;
    struct statistics sample = statistics_of((double[]){18, 20, 22}, 3);
    struct statistics baseline = statistics_of((double[]){9, 10, 11}, 3);
    struct statistics ratio = statistics_ratio(sample, baseline);
    assert_near(ratio.mean, 2);
    assert_near(ratio.estimate.error, sqrt(2.0 / 300));
    struct estimate of_ratios = statistics_ratio(ratio, ratio).estimate;
    assert_near(of_ratios.error, sqrt(4.0 / 300));
    assert_int_equal(of_ratios.degrees, 8);
    baseline.mean = 0;
    assert_int_equal(statistics_ratio(sample, baseline).count, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(t_matches_the_tables),
        cmocka_unit_test(t_falls_smoothly),
        cmocka_unit_test(describes_a_sample),
        cmocka_unit_test(keeps_a_small_spread_of_large_values),
        cmocka_unit_test(one_value_has_no_interval),
        cmocka_unit_test(a_ratio_carries_both_errors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
