#include "workloads/driver/run_length.h"

const struct parameter operations_parameter = {
    "operations", PARAMETER_COUNT,    SETTING(operations), "2M", "calls by all threads together",
    .least = 1,   .most = MOST_CALLS, .is_length = true};
const struct parameter calls_parameter = {"calls",
                                          PARAMETER_COUNT,
                                          SETTING(calls),
                                          NULL,
                                          "calls by each thread, instead of operations",
                                          .least = 1,
                                          .most = MOST_CALLS,
                                          .is_length = true};
const struct parameter duration_parameter = {"duration",
                                             PARAMETER_SECONDS,
                                             SETTING(duration),
                                             NULL,
                                             "time to run for, instead of operations",
                                             .is_length = true};

double run_length_calls(const struct settings *settings) {
    return (double)settings->operations + (double)settings->calls * (double)settings->threads;
}
