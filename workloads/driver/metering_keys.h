/* The keys for a fixed rate, for intervals and for a stall, and what they mean for a plan. */
#ifndef CONTEND_WORKLOADS_DRIVER_METERING_KEYS_H
#define CONTEND_WORKLOADS_DRIVER_METERING_KEYS_H

#include "workloads/driver/settings.h"

#define MOST_RATE UINT64_C(100000000000)

/* The fields of some, for a workload that adds a condition or a default. */
#define RATE_KEY                                                                                   \
    "rate", PARAMETER_COUNTS, SETTING(metering.rates), NULL,                                       \
        "calls that are due each second, from all threads; a list runs each rate in turn",         \
        .least = 1, .most = MOST_RATE, .words = "calls due at $ a second"
#define INTERVAL_KEY(fallback)                                                                     \
    "interval", PARAMETER_SECONDS, SETTING(metering.interval), fallback,                           \
        "records throughput, the longest call and memory for each such time",                      \
        .words = "intervals of $"

extern const struct parameter rate_parameter, arrivals_parameter, interval_parameter,
    stall_parameter, stall_after_parameter;

#define STALL_PARAMETERS &stall_parameter, &stall_after_parameter
#define METERING_PARAMETERS                                                                        \
    &rate_parameter, &arrivals_parameter, &interval_parameter, STALL_PARAMETERS

/* How many rates are run in turn; 1 for listed times, and 0 if calls are not paced. */
unsigned metering_steps(const struct settings *settings);
/* The time within which that step's calls are due. */
double metering_step_seconds(const struct settings *settings, unsigned step);
/* The time that a trial takes at least: its duration, or that of all steps. */
double metering_least_seconds(const struct settings *settings);
/* A pause between turns would hide a stall from the threads that it delays, and cut up the time
 * that intervals show. Nor can such a trial be simulated. */
bool metering_needs_whole_trial(const struct settings *settings);
bool metering_verify(const struct settings *settings, struct error *error);
/* For a quick run, whose length is divided so. It is 0 for 0. */
double metering_shorter_interval(double interval, double divisor);

#endif
