#include "workloads/driver/metering_keys.h"

#include "workloads/driver/run_length.h"

#include <math.h>

/* An interval's row is named by the millisecond of its end. */
#define MILLISECOND 1e-3
#define ROUNDING 1e-9
/* Times are counted in nanoseconds of 64 bits, and may be doubled. */
#define LONGEST_STEP_SECONDS 1e7

static bool has_rate(const struct settings *settings) {
    return settings->metering.rates.length > 0;
}

static bool has_stall(const struct settings *settings) {
    return settings->metering.stall > 0;
}

const struct parameter rate_parameter = {RATE_KEY};
const struct parameter arrivals_parameter = {
    "arrivals",
    PARAMETER_CHOICE,
    SETTING(metering.arrivals),
    "even",
    "how the times of the due calls are spread; random is a Poisson process",
    .choices = (const char *const[]){[EVEN_ARRIVALS] = "even", [RANDOM_ARRIVALS] = "random", NULL},
    .needs = &(const struct condition){"a rate", has_rate},
    .words = "$ arrivals"};
const struct parameter interval_parameter = {INTERVAL_KEY(NULL)};
const struct parameter stall_parameter = {"stall",
                                          PARAMETER_SECONDS,
                                          SETTING(metering.stall),
                                          NULL,
                                          "stops the first thread inside a call for this long",
                                          .words = "one thread stalled for $"};
const struct parameter stall_after_parameter = {"stall_after",
                                                PARAMETER_SECONDS,
                                                SETTING(metering.stall_after),
                                                "100ms",
                                                "the time from the start to that stall",
                                                .needs =
                                                    &(const struct condition){"a stall", has_stall},
                                                .words = "the stall after $"};

unsigned metering_steps(const struct settings *settings) {
    return (unsigned)settings->metering.rates.length + (settings->metering.replay_seconds > 0);
}

double metering_step_seconds(const struct settings *settings, unsigned step) {
    if (!has_rate(settings))
        return settings->metering.replay_seconds;
    return settings->duration +
           run_length_calls(settings) / (double)settings->metering.rates.at[step];
}

double metering_least_seconds(const struct settings *settings) {
    double seconds = metering_steps(settings) ? 0 : settings->duration;
    for (unsigned step = 0; step < metering_steps(settings); step++)
        seconds += metering_step_seconds(settings, step);
    return fmax(seconds, settings->metering.stall);
}

bool metering_needs_whole_trial(const struct settings *settings) {
    return metering_steps(settings) > 0 || settings->metering.interval > 0 || has_stall(settings) ||
           settings->metering.times_each_call;
}

bool metering_verify(const struct settings *settings, struct error *error) {
    const struct metering_settings *own = &settings->metering;
    if (fabs(remainder(own->interval, MILLISECOND)) > ROUNDING * own->interval)
        return failure(error, "interval = %gs is not a whole number of milliseconds",
                       own->interval);
    if (metering_steps(settings) > 0 && metering_step_seconds(settings, 0) > LONGEST_STEP_SECONDS)
        return failure(error, "its calls would be due over %.0f s, and the limit is %.0f s",
                       metering_step_seconds(settings, 0), LONGEST_STEP_SECONDS);
    bool has_known_length = settings->duration > 0 || metering_steps(settings) > 0;
    struct settings unstalled = *settings;
    unstalled.metering.stall = 0;
    double seconds = metering_least_seconds(&unstalled);
    return !has_stall(settings) || !has_known_length ||
           own->stall_after + own->stall <= seconds * (1 + ROUNDING) ||
           failure(error, "a stall of %g s after %g s outlasts the trial's %g s; set stall_after",
                   own->stall, own->stall_after, seconds);
}

double metering_shorter_interval(double interval, double divisor) {
    return interval > 0 ? fmax(1, round(interval / divisor / MILLISECOND)) * MILLISECOND : 0;
}
