/* The known weight of the instrument's check, against a clock that the test moves. */
#include <stdint.h>
#include <time.h>

#define READING 20 /* nanoseconds that one reading of the clock takes */

static int64_t clock_now;
static int64_t interruption_at = INT64_MAX;
static int64_t interruption_length;

static int read_clock(clockid_t clock, struct timespec *reading) {
    (void)clock;
    clock_now += READING;
    if (clock_now >= interruption_at) {
        clock_now += interruption_length;
        interruption_at = INT64_MAX;
    }
    *reading = (struct timespec){clock_now / 1000000000, clock_now % 1000000000};
    return 0;
}

#define clock_gettime read_clock
#include "baselines/fixed_time.c" /* NOLINT(bugprone-suspicious-include) */

#include "tests/structures/testing.h"

#define CALLS 100

/* The mean time of a call and its pause, less the first reading, which the call cannot see. */
static int64_t mean_call(int64_t pause) {
    void *handle = attach(NULL);
    require(handle);
    int64_t start = clock_now;
    for (int call = 0; call < CALLS; call++) {
        remove_key(handle, 0);
        clock_now += pause;
    }
    free(handle);
    return (clock_now - start) / CALLS - READING;
}

static void an_interrupted_call_is_made_up_for(void **state) {
    (void)state;
    interruption_at = clock_now + 15000;
    interruption_length = 300000;
    assert_int_equal(mean_call(0), 10000);
    assert_true(interruption_at == INT64_MAX);
}

static void time_between_calls_is_not(void **state) {
    (void)state;
    assert_int_equal(mean_call(500), 10500);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_interrupted_call_is_made_up_for),
        cmocka_unit_test(time_between_calls_is_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
