/* The estimates against values from tables and worked by hand, and the claims' bounds. */
#include "runner/experiment/bound.h"
#include "runner/statistics/estimate.h"
#include "tests/structures/testing.h"
#include "workloads/random/random.h"

#include <math.h>

#define SAMPLE(...)                                                                                \
    statistics_of((double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double))
#define assert_near(value, expected) assert_true(fabs((value) - (expected)) < 6e-4)

static struct estimate estimate_exponent(const struct statistics *samples, const double *x,
                                         size_t count) {
    double powers[3];
    struct factor factors[3];
    if (!exponent_powers(x, count, powers))
        return statistics_of(NULL, 0).estimate;
    for (size_t i = 0; i < count; i++)
        factors[i] = (struct factor){samples[i].estimate, powers[i]};
    return estimate_logarithm(estimate_product(factors, count));
}

static void quantiles_match_the_tables(void **state) {
    (void)state;
    assert_near(student_t(0.99, 1), 63.657);
    assert_near(student_t(0.99, 4), 4.604);
    assert_near(student_t(0.999, 10), 4.587);
    assert_near(student_t(0.90, 30), 1.697);
}

/* Each mean has a relative error of 0.1 / sqrt(3), so the ratio's is sqrt(2 / 300) = 0.08165, with
 * 4 degrees of freedom and t = 2.776. */
static void a_ratio_has_welchs_interval(void **state) {
    (void)state;
    struct estimate ratio = estimate_ratio(SAMPLE(18, 20, 22), SAMPLE(9, 10, 11));
    assert_true(ratio.value == 2);
    assert_near(ratio.error, 0.08165);
    assert_int_equal(ratio.degrees, 4);
    struct interval interval = estimate_interval(ratio, USUAL_CONFIDENCE);
    assert_near(interval.low, 1.5943);
    assert_near(interval.high, 2.5089);
    assert_int_equal(estimate_ratio(SAMPLE(18, 20, 22), SAMPLE(5, 5, 5, 5, 5, 5)).degrees, 2);
}

static void too_little_data_gives_no_estimate(void **state) {
    (void)state;
    assert_true(isnan(estimate_interval(estimate_ratio(SAMPLE(2), SAMPLE(1, 3)), 0.95).low));
    assert_true(isnan(estimate_interval(SAMPLE(2).estimate, 0.95).low));
    assert_true(isnan(estimate_ratio(SAMPLE(1, 2), SAMPLE(0, 0)).value));
    assert_true(estimate_ratio(SAMPLE(0, 0), SAMPLE(1, 2)).value == 0);
    struct statistics line[] = {SAMPLE(1, 2), SAMPLE(3, 4)};
    assert_true(isnan(estimate_exponent(line, (double[]){5, 5}, 2).value));
}

static void the_exponent_of_a_power_is_found(void **state) {
    (void)state;
    struct statistics line[] = {SAMPLE(3, 3), SAMPLE(9, 9), SAMPLE(27, 27)};
    struct estimate exponent = estimate_exponent(line, (double[]){2, 4, 8}, 3);
    assert_near(exponent.value, log2(3));
    assert_true(exponent.error == 0);
    /* With two points it is the logarithm of their ratio, over that of the x values. */
    struct statistics ends[] = {SAMPLE(9, 10, 11), SAMPLE(18, 20, 22)};
    assert_near(estimate_exponent(ends, (double[]){1, 4}, 2).error, 0.08165 / log(4));
}

static struct statistics noisy(struct random *random, double mean, size_t count) {
    double values[8];
    for (size_t i = 0; i < count; i++) {
        values[i] = mean * 0.6;
        for (int part = 0; part < 8; part++)
            values[i] += mean * (double)random_below(random, 1001) / 10000;
    }
    return statistics_of(values, count);
}

static void intervals_cover_the_truth_19_times_in_20(void **state) {
    (void)state;
    struct random random = random_seeded(1);
    unsigned covered = 0;
    for (int i = 0; i < 10000; i++) {
        struct statistics sample = noisy(&random, 3, 4), baseline = noisy(&random, 2, 7);
        struct interval interval =
            estimate_interval(estimate_ratio(sample, baseline), USUAL_CONFIDENCE);
        covered += interval.low <= 1.5 && 1.5 <= interval.high;
    }
    assert_in_range(covered, 9420, 9700);
}

static enum standing place(const char *text, double low, double high) {
    struct bound bound;
    assert_true(bound_parse(text, &bound, &(struct error){""}));
    return bound_place(bound, (struct interval){low, high});
}

static void bounds_mind_their_ends(void **state) {
    (void)state;
    assert_int_equal(place("above 1", 1, 1), OUTSIDE);
    assert_int_equal(place("above 1", 1, 2), UNDECIDED);
    assert_int_equal(place("At  Least 1", 1, 2), INSIDE);
    assert_int_equal(place("below 1", 0.5, 0.99), INSIDE);
    assert_int_equal(place("at most 1", 1.01, 2), OUTSIDE);
    assert_int_equal(place("exactly 2M", 2e6, 2e6), INSIDE);
    assert_int_equal(place("1.04..1.05", 1, 1.045), UNDECIDED);
    assert_int_equal(place("about 2", 1.81, 2.19), INSIDE);
    assert_int_equal(place("about 2 within 5%", 2.11, 2.19), OUTSIDE);
    assert_int_equal(place("0 to 9", NAN, NAN), UNDECIDED);
    const char *const wrong[] = {"", "2", "above", "above x", "3 to 2", "about 1 within 200%"};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
        assert_false(bound_parse(wrong[i], &(struct bound){0}, &(struct error){""}));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_match_the_tables),
        cmocka_unit_test(a_ratio_has_welchs_interval),
        cmocka_unit_test(too_little_data_gives_no_estimate),
        cmocka_unit_test(the_exponent_of_a_power_is_found),
        cmocka_unit_test(intervals_cover_the_truth_19_times_in_20),
        cmocka_unit_test(bounds_mind_their_ends),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
