/* The key streams have the distributions they claim. Seeds are fixed, so no test is chancy. */
#include "workloads/random/permutation.h"
#include "workloads/random/zipf.h"

#include <glib.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define DRAWS 2000000
#define BINS 40

/* Pearson's statistic stays within five standard deviations of its mean. */
static void assert_fits(const double *observed, const double *weights, unsigned bins) {
    double draws = 0, total = 0, statistic = 0;
    for (unsigned bin = 0; bin < bins; bin++) {
        draws += observed[bin];
        total += weights[bin];
    }
    for (unsigned bin = 0; bin < bins; bin++) {
        double expected = draws * weights[bin] / total;
        statistic += pow(observed[bin] - expected, 2) / expected;
    }
    assert_true(statistic < bins - 1 + 5 * sqrt(2.0 * (bins - 1)));
}

static void generator_is_xoshiro256_plus_plus(void **state) {
    (void)state;
    struct random random = {{1, 2, 3, 4}};
    assert_int_equal(random_next(&random), 41943041);
    assert_int_equal(random_next(&random), 58720359);
    assert_int_equal(random_next(&random), 3588806011781223);
}

/* Without rejection, this bound would give multiples of 3 twice the weight of other numbers. */
static void ranges_are_unbiased(void **state) {
    (void)state;
    struct random random = random_seeded(1);
    double observed[3] = {0};
    for (int draw = 0; draw < DRAWS; draw++)
        observed[random_below(&random, UINT64_C(3) << 62) % 3]++;
    assert_fits(observed, (double[]){1, 1, 1}, 3);
}

static void permutations_hit_each_number_once(void **state) {
    (void)state;
    static const uint64_t sizes[] = {1, 2, 3, 10, 64, 65, 1000, 4097};
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        struct permutation permutation = permutation_seeded(sizes[i], i);
        unsigned char hits[4097] = {0};
        for (uint64_t position = 0; position < sizes[i]; position++) {
            uint64_t number = permutation_at(&permutation, position);
            assert_in_range(number, 0, sizes[i] - 1);
            assert_int_equal(hits[number]++, 0);
        }
    }
}

/* An unbalanced tree's depth depends on the prefill's order having no pattern. */
static void neighbours_in_a_permutation_are_unrelated(void **state) {
    (void)state;
    static const uint64_t sizes[] = {500000, 1 << 20, UINT64_MAX};
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        struct permutation permutation = permutation_seeded(sizes[i], 7);
        double observed[36] = {0}, weights[36];
        uint64_t sixth = sizes[i] / 6 + 1;
        for (uint64_t position = 0; position < 100000; position += 2)
            observed[permutation_at(&permutation, position) / sixth * 6 +
                     permutation_at(&permutation, position + 1) / sixth]++;
        for (unsigned bin = 0; bin < 36; bin++)
            weights[bin] = 1;
        assert_fits(observed, weights, 36);
    }
}

/* The first ranks have a bin each, and the rest share bins of growing width. */
static unsigned bin_of_rank(uint64_t rank) {
    return rank < 8 ? (unsigned)rank : MIN(BINS - 1, 2 + (unsigned)(2 * log2((double)rank)));
}

static void zipf_follows_its_law(void **state) {
    (void)state;
    static const struct {
        uint64_t size;
        double skew;
    } cases[] = {{5, 3}, {1000, 0}, {1000, 0.5}, {500000, 0.99}, {500000, 1}, {100000, 1.3}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        double observed[BINS] = {0}, weights[BINS] = {0};
        for (uint64_t rank = 0; rank < cases[i].size; rank++)
            weights[bin_of_rank(rank)] += pow((double)rank + 1, -cases[i].skew);
        struct zipf *zipf = zipf_new(cases[i].size, cases[i].skew);
        struct random random = random_seeded(i);
        for (int draw = 0; draw < DRAWS; draw++) {
            uint64_t rank = zipf_draw(zipf, &random);
            assert_true(rank < cases[i].size);
            observed[bin_of_rank(rank)]++;
        }
        zipf_free(zipf);
        assert_fits(observed, weights, bin_of_rank(cases[i].size - 1) + 1);
    }
}

static void zipf_takes_the_extreme_ranges(void **state) {
    (void)state;
    struct random random = random_seeded(1);
    struct zipf *single = zipf_new(1, 0.99), *widest = zipf_new(UINT64_MAX, 0);
    double halves[2] = {0};
    for (int draw = 0; draw < 10000; draw++) {
        assert_int_equal(zipf_draw(single, &random), 0);
        halves[zipf_draw(widest, &random) >> 63]++;
    }
    assert_fits(halves, (double[]){1, 1}, 2);
    zipf_free(single);
    zipf_free(widest);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(generator_is_xoshiro256_plus_plus),
        cmocka_unit_test(ranges_are_unbiased),
        cmocka_unit_test(permutations_hit_each_number_once),
        cmocka_unit_test(neighbours_in_a_permutation_are_unrelated),
        cmocka_unit_test(zipf_follows_its_law),
        cmocka_unit_test(zipf_takes_the_extreme_ranges),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
