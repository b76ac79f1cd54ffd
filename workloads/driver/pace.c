#include "workloads/driver/pace.h"

#include "workloads/driver/clock.h"
#include "workloads/driver/metering_keys.h"

#include <glib.h>
#include <math.h>

/* Calls that were never made are recorded in so many groups, since there may be billions. */
#define GROUPS_OF_UNMADE 256
#define STREAM_OF_ARRIVALS UINT64_C(0xa7717a15)

static const struct settings *settings_of(const struct pace *pace) {
    return &team_request(pace->team)->settings;
}

static bool has_duration(const struct pace *pace) {
    return settings_of(pace)->duration > 0;
}

static void open_step(struct pace *pace, uint64_t origin) {
    const struct settings *settings = settings_of(pace);
    double horizon = metering_step_seconds(settings, pace->step) * 1e9;
    pace->origin = origin;
    pace->horizon = (uint64_t)horizon;
    /* Without an end, a structure that is far too slow would hold up the run. */
    pace->cut_off = 2 * pace->horizon + (uint64_t)(settings->metering.stall * 1e9);
    pace->gap = has_duration(pace) ? 1e9 * (double)settings->threads /
                                         (double)settings->metering.rates.at[pace->step]
                                   : horizon / (double)MAX(pace->wanted, 1);
    pace->due = 0;
    pace->now = pace->caught_up_at = 0;
    pace->has_drawn = false;
}

void pace_begin(struct pace *pace, uint64_t origin) {
    uint64_t seed = random_derive(team_request(pace->team)->seed, STREAM_OF_ARRIVALS);
    pace->random = random_seeded(random_derive(seed, pace->thread));
    open_step(pace, origin);
}

/* Even arrivals go round the threads. */
static double draw_due_time(struct pace *pace) {
    uint64_t made = pace->steps[pace->step].calls;
    if (pace->due_times)
        return (double)pace->due_times[made];
    if (settings_of(pace)->metering.arrivals == RANDOM_ARRIVALS)
        return pace->due - log1p(-random_fraction(&pace->random)) * pace->gap;
    return ((double)made + (double)pace->thread / (double)settings_of(pace)->threads) * pace->gap;
}

static uint64_t calls_left(struct pace *pace) {
    uint64_t made = pace->steps[pace->step].calls;
    if (!has_duration(pace) && made == pace->wanted)
        return 0;
    if (!pace->has_drawn)
        pace->due = draw_due_time(pace);
    pace->has_drawn = true;
    return has_duration(pace)
               ? (uint64_t)ceil(fmax(0, (double)pace->horizon - pace->due) / pace->gap)
               : pace->wanted - made;
}

/* Each has waited at least until now. Leaving them out would make the slowest look best. */
static void record_unmade(struct pace *pace, uint64_t unmade) {
    struct pace_step *step = &pace->steps[pace->step];
    for (unsigned group = 0; group < GROUPS_OF_UNMADE; group++) {
        uint64_t first = team_first_item(unmade, group, GROUPS_OF_UNMADE);
        uint64_t end = team_first_item(unmade, group + 1, GROUPS_OF_UNMADE);
        if (first == end)
            continue;
        double due = pace->due_times ? (double)pace->due_times[step->calls + end - 1]
                                     : pace->due + (double)(end - 1) * pace->gap;
        if (due < (double)pace->now)
            latencies_record_many(&step->latencies, pace->now - (uint64_t)due, end - first);
    }
}

/* It spins, since a sleeper wakes too late. */
static uint64_t wait_until(struct pace *pace, uint64_t moment) {
    const struct trial_request *request = team_request(pace->team);
    bool shares_processor = request->settings.threads > request->processors;
    while ((pace->now = clock_nanoseconds() - pace->origin) < moment) {
        pace->caught_up_at = moment;
        if (shares_processor)
            sched_yield();
    }
    return pace->origin + pace->now;
}

/* A thread has kept up if it was idle at some time in the step's second half. One stall does not
 * prevent that, but a backlog that never clears does. */
static void close_step(struct pace *pace, uint64_t unmade) {
    struct pace_step *step = &pace->steps[pace->step];
    record_unmade(pace, unmade);
    wait_until(pace, pace->horizon);
    step->seconds = (double)pace->now * 1e-9;
    step->kept_up = unmade == 0 && pace->caught_up_at >= pace->horizon / 2;
    if (++pace->step < metering_steps(settings_of(pace))) {
        double released_at = team_start(pace->team);
        open_step(pace, MIN((uint64_t)(released_at * 1e9), clock_nanoseconds()));
    }
}

bool pace_has_next(struct pace *pace) {
    while (pace->step < metering_steps(settings_of(pace))) {
        uint64_t left = calls_left(pace);
        /* Random arrivals can be due beyond the cut-off, if they are very few. */
        if (left > 0 && pace->now < MAX(pace->cut_off, (uint64_t)pace->due + pace->horizon))
            return true;
        close_step(pace, left);
    }
    return false;
}

uint64_t pace_await(struct pace *pace) {
    return (double)pace->now < pace->due ? wait_until(pace, (uint64_t)pace->due)
                                         : pace->origin + pace->now;
}

void pace_note_call(struct pace *pace, uint64_t now, uint64_t succeeded) {
    struct pace_step *step = &pace->steps[pace->step];
    pace->now = now - pace->origin;
    latencies_record(&step->latencies, pace->now - MIN(pace->now, (uint64_t)pace->due));
    step->calls++;
    step->succeeded += succeeded;
    pace->has_drawn = false;
}

void pace_end(struct pace *pace) {
    while (pace->step < metering_steps(settings_of(pace)))
        close_step(pace, calls_left(pace));
}
