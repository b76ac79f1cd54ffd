/* The histogram of latencies against a sorted list of the same values. */
#include "workloads/driver/latency.h"

#include "tests/structures/testing.h"
#include "workloads/random/random.h"

#define SAMPLES 20000

static int compare_times(const void *first, const void *second) {
    uint64_t one = *(const uint64_t *)first, other = *(const uint64_t *)second;
    return (one > other) - (one < other);
}

static void merged_percentiles_are_right_within_a_hundredth(void **state) {
    (void)state;
    static uint64_t times[SAMPLES];
    for (unsigned bits = 1; bits <= 64; bits += 7) {
        struct latencies parts[3] = {0}, whole = {0};
        for (size_t i = 0; i < SAMPLES; i++) {
            times[i] = random_hash(i) >> (64 - bits) >> random_hash(~i) % bits;
            latencies_record(&parts[i % LENGTH(parts)], times[i]);
        }
        for (size_t i = 0; i < LENGTH(parts); i++)
            latencies_add(&whole, &parts[i]);
        qsort(times, SAMPLES, sizeof *times, compare_times);
        assert_int_equal(whole.longest, times[SAMPLES - 1]);
        for (uint64_t one_in = 2, found; one_in <= SAMPLES; one_in *= 10) {
            uint64_t exact = times[SAMPLES - SAMPLES / one_in - 1];
            assert_true(latencies_percentile(&whole, one_in, &found));
            assert_in_range(found > exact ? found - exact : exact - found, 0, exact / 128);
        }
        assert_false(latencies_percentile(&whole, SAMPLES + 1, &(uint64_t){0}));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(merged_percentiles_are_right_within_a_hundredth)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
