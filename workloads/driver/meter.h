/* Makes one thread's calls under the clock: it times a sample of them, waits until each is due, and
 * notes them for the intervals and for a stall, as far as the trial asks for each. */
#ifndef CONTEND_WORKLOADS_DRIVER_METER_H
#define CONTEND_WORKLOADS_DRIVER_METER_H

#include "workloads/driver/pace.h"
#include "workloads/driver/series.h"
#include "workloads/driver/stall.h"
#include "workloads/driver/turns.h"

/* Makes the next calls, and returns how many of them succeeded. */
typedef uint64_t call_maker(void *context, size_t count);

/* All zeros is off. */
struct meter {
    const struct trial_request *request;
    uint64_t origin; /* of the timed work, by the host's clock */
    /* Each of these may be NULL. */
    struct pace *pace;
    struct series *series;
    struct memory_log *memory;
    struct shown_progress *shown;
    struct latencies *latencies; /* of the sample */

    uint64_t one_in;
    struct random sampling; /* a stream apart, so that sampling changes no call */
    uint64_t before_sample; /* calls */
    uint64_t watched_calls, watched_nanoseconds;
};

static inline bool meter_is_on(const struct meter *meter) {
    return meter->pace || meter->series || meter->shown || meter->latencies;
}

/* Does nothing if `latencies` is NULL. */
void meter_sample_into(struct meter *meter, const struct trial_request *request,
                       struct latencies *latencies, uint64_t one_in, uint64_t seed);
/* As stint_next_batch. Paced calls come one at a time. */
uint64_t meter_next_batch(struct meter *meter, struct stint *stint, uint64_t done, uint64_t calls);
void meter_make_calls(struct meter *meter, call_maker *make, void *context, size_t count);
/* Adds to the intervals calls that have just ended, and that were not timed on their own. */
void meter_count_calls(struct meter *meter, uint64_t calls, uint64_t succeeded);

#endif
