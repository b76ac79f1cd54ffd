#include "workloads/driver/meter.h"

#include "workloads/driver/clock.h"
#include "workloads/driver/host.h"

#include <glib.h>
#include <math.h>

/* The clock is read about this often, which is long beside the time of one reading. */
#define NANOSECONDS_BETWEEN_READINGS 5000

/* Geometric, as if each call tossed a coin: so no rhythm of a structure can hide from the samples.
 */
static uint64_t draw_gap(struct meter *meter) {
    double one_in = (double)meter->one_in;
    return one_in > 1 ? (uint64_t)(log1p(-random_fraction(&meter->sampling)) / log1p(-1 / one_in))
                      : 0;
}

void meter_sample_into(struct meter *meter, const struct trial_request *request,
                       struct latencies *latencies, uint64_t one_in, uint64_t seed) {
    meter->request = request;
    meter->latencies = latencies;
    meter->one_in = one_in;
    meter->sampling = random_seeded(seed);
    meter->before_sample = latencies ? draw_gap(meter) : 0;
}

uint64_t meter_next_batch(struct meter *meter, struct stint *stint, uint64_t done, uint64_t calls) {
    return meter->pace ? pace_has_next(meter->pace) : stint_next_batch(stint, done, calls);
}

/* Returns whether that took time of its own. */
static bool note_calls(struct meter *meter, uint64_t now, struct interval_calls calls) {
    if (meter->shown)
        atomic_store_explicit(&meter->shown->calls,
                              atomic_load_explicit(&meter->shown->calls, memory_order_relaxed) +
                                  calls.calls,
                              memory_order_relaxed);
    return meter->series && series_note(meter->series, meter->memory, now - meter->origin, calls);
}

void meter_count_calls(struct meter *meter, uint64_t calls, uint64_t succeeded) {
    if (meter->series || meter->shown)
        note_calls(meter, clock_nanoseconds(), (struct interval_calls){calls, succeeded, 0});
}

static void make_due_call(struct meter *meter, call_maker *make, void *context) {
    uint64_t before = pace_await(meter->pace), succeeded = make(context, 1);
    uint64_t now = clock_nanoseconds();
    pace_note_call(meter->pace, now, succeeded);
    note_calls(meter, now, (struct interval_calls){1, succeeded, now - before});
}

/* Every call lies between two readings of the clock, alone if it is sampled, so no stall escapes.
 * No drawing and no pause between turns lies there. */
void meter_make_calls(struct meter *meter, call_maker *make, void *context, size_t count) {
    if (meter->pace) {
        make_due_call(meter, make, context);
        return;
    }
    const struct trial_request *request = meter->request;
    uint64_t (*read_clock)(const struct trial_request *) = trial_host(request)->nanoseconds;
    struct latencies *latencies = meter->latencies;
    uint64_t most =
        1 + NANOSECONDS_BETWEEN_READINGS * meter->watched_calls / (meter->watched_nanoseconds + 1);
    uint64_t start = read_clock(request), before = start;
    meter->watched_calls += count;
    while (count > 0) {
        bool is_sampled = latencies && meter->before_sample == 0;
        size_t calls =
            is_sampled ? 1 : MIN(latencies ? MIN(meter->before_sample, most) : most, count);
        uint64_t succeeded = make(context, calls), now = read_clock(request);
        count -= calls;
        bool took_time =
            note_calls(meter, now, (struct interval_calls){calls, succeeded, now - before});
        if (is_sampled) {
            latencies_record(latencies, now - before);
            meter->before_sample = draw_gap(meter);
            /* The next call is timed too, and must not be charged for those two. */
            took_time |= meter->before_sample == 0;
        } else if (latencies) {
            latencies->longest = MAX(latencies->longest, now - before);
            meter->before_sample -= calls;
        }
        before = took_time && count > 0 ? read_clock(request) : now;
    }
    meter->watched_nanoseconds += before - start;
}
