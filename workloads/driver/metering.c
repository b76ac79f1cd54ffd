#include "workloads/driver/metering.h"

#include "workloads/driver/clock.h"
#include "workloads/driver/process_memory.h"
#include "workloads/driver/run_length.h"

#include <glib.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

#define NANOSECONDS_IN_A_MILLISECOND 1000000
/* The time under which the last reading of the memory is kept. */
#define AT_THE_END (UINT64_MAX - 1)
/* A workload's own rows are fewer than this. */
#define OTHER_ROWS 8

_Static_assert(MOST_INTERVALS + MOST_LISTED_COUNTS + OTHER_ROWS <= MOST_ROWS, "all rows fit");

struct metered_thread {
    struct pace pace;
    struct series series;
    bool only_reads;
    uint64_t ended_at; /* from the start */
    char padding[CACHE_LINE];
};

struct metering {
    const struct trial_request *request;
    uint64_t bytes_without_structure;
    struct metered_thread *threads;
    struct stall stall;
    struct memory_log memory;
    atomic_uint ended;
};

/* Written at once, or its pages would count as the structure's. */
static void *touched(size_t bytes) {
    void *memory = cache_lines_allocate(MAX(bytes, 1));
    if (!memory)
        g_error("there is no memory for the meters");
    explicit_bzero(memory, bytes);
    return memory;
}

static bool is_wanted(const struct settings *settings) {
    return metering_steps(settings) > 0 || settings->metering.interval > 0 ||
           settings->metering.stall > 0;
}

uint64_t metering_bytes(const struct settings *settings) {
    return is_wanted(settings) * settings->threads *
           (sizeof(struct metered_thread) + metering_steps(settings) * sizeof(struct pace_step));
}

struct metering *metering_new(const struct trial_request *request,
                              const struct contend_plugin *plugin) {
    const struct settings *settings = &request->settings;
    if (!is_wanted(settings))
        return NULL;
    struct metering *metering = touched(sizeof *metering);
    metering->request = request;
    metering->threads = touched(settings->threads * sizeof *metering->threads);
    for (unsigned thread = 0; thread < settings->threads; thread++) {
        struct metered_thread *own = &metering->threads[thread];
        own->pace.steps = touched(metering_steps(settings) * sizeof(struct pace_step));
        own->series.width = (uint64_t)llround(settings->metering.interval * 1e9);
    }
    metering->memory.gauge = process_rss_gauge();
    metering->stall =
        (struct stall){settings, touched(settings->threads * sizeof(struct shown_progress)),
                       .gauge = metering->memory.gauge};
    if (settings->metering.stall > 0)
        stall_prepare(&metering->stall, plugin);
    metering->bytes_without_structure = process_rss_by_gauge(metering->memory.gauge);
    return metering;
}

void metering_free(struct metering *metering) {
    if (!metering)
        return;
    for (unsigned thread = 0; thread < metering->request->settings.threads; thread++)
        free(metering->threads[thread].pace.steps);
    close(metering->memory.gauge);
    free(metering->stall.threads);
    free(metering->threads);
    free(metering);
}

void metering_begin(struct metering *metering, struct meter *meter, const struct stint *stint,
                    struct thread_task task) {
    if (!metering)
        return;
    const struct settings *settings = &metering->request->settings;
    struct metered_thread *own = &metering->threads[stint->thread];
    own->only_reads = task.only_reads;
    meter->request = metering->request;
    meter->origin = MIN((uint64_t)(stint->released_at * 1e9), clock_nanoseconds());
    if (metering_steps(settings) > 0) {
        own->pace = (struct pace){stint->team, stint->thread, task.calls, task.due_times,
                                  .steps = own->pace.steps};
        pace_begin(meter->pace = &own->pace, meter->origin);
    }
    if (settings->metering.interval > 0) {
        meter->series = &own->series;
        meter->memory = &metering->memory;
    }
    if (settings->metering.stall > 0)
        meter->shown = &metering->stall.threads[stint->thread];
    if (meter->shown && stint->thread == 0)
        stall_arm(&metering->stall, meter->origin);
}

void metering_end(struct metering *metering, struct meter *meter, unsigned thread) {
    if (!metering)
        return;
    if (thread == 0)
        stall_disarm(&metering->stall);
    if (meter->pace)
        pace_end(meter->pace);
    atomic_store_explicit(&metering->stall.threads[thread].has_ended, true, memory_order_relaxed);
    metering->threads[thread].ended_at = clock_nanoseconds() - meter->origin;
    if (atomic_fetch_add_explicit(&metering->ended, 1, memory_order_relaxed) + 1 ==
        metering->request->settings.threads)
        memory_log_read(&metering->memory, AT_THE_END);
}

static void set_count(struct metered_rows rows, struct trial_row *row, enum metering_column column,
                      uint64_t count) {
    trial_set_cell(row, rows.first_column + column, "%" PRIu64, count);
}

void metering_note_latencies(struct metered_rows rows, struct trial_row *row,
                             const struct latencies *latencies) {
    static const struct result_column columns[] = {METERING_COLUMN_TABLE(0)};
    trial_set_histogram(rows.report, row, latencies);
    set_count(rows, row, LATENCY_SAMPLES, latencies->count);
    uint64_t nanoseconds;
    for (unsigned column = LATENCY_P50; column <= LATENCY_P999; column++)
        if (latencies_percentile(latencies, columns[column].one_in, &nanoseconds))
            set_count(rows, row, column, nanoseconds);
    if (latencies->longest > 0)
        set_count(rows, row, LATENCY_MAX, latencies->longest);
}

const struct latencies *metering_paced_latencies(const struct metering *metering, unsigned thread) {
    return metering && metering_steps(&metering->request->settings) == 1
               ? &metering->threads[thread].pace.steps->latencies
               : NULL;
}

static struct trial_row *add_numbered_row(struct metered_rows rows, const char *phase,
                                          uint64_t number) {
    char name[NAME_BYTES];
    snprintf(name, sizeof name, "%s%" PRIu64, phase, number);
    struct trial_row *row = trial_add_row(rows.report, name);
    row->peak_rss_bytes = 0; /* it would be the whole trial's */
    return row;
}

/* Returns whether all threads kept up. With one step there is only the whole trial's row. */
static bool add_step(const struct metering *metering, struct metered_rows rows, unsigned index) {
    const struct settings *settings = &metering->request->settings;
    struct pace_step sum = {.kept_up = true};
    for (unsigned thread = 0; thread < settings->threads; thread++) {
        const struct pace_step *step = &metering->threads[thread].pace.steps[index];
        latencies_add(&sum.latencies, &step->latencies);
        sum.calls += step->calls;
        sum.succeeded += step->succeeded;
        sum.seconds = fmax(sum.seconds, step->seconds);
        sum.kept_up &= step->kept_up;
    }
    const struct count_list *rates = &settings->metering.rates;
    struct trial_row *row = rows.report->rows;
    if (rates->length > 1) {
        row = add_numbered_row(rows, RATE_PHASE, rates->at[index]);
        row->operations = sum.calls;
        row->succeeded = sum.succeeded;
        row->seconds = sum.seconds;
        metering_note_latencies(rows, row, &sum.latencies);
    }
    trial_set_cell(row, rows.first_column + OFFERED_RATE, "%.12g",
                   rates->length ? (double)rates->at[index]
                                 : run_length_calls(settings) / settings->metering.replay_seconds);
    trial_set_cell(row, rows.first_column + KEPT_UP, sum.kept_up ? "yes" : "no");
    return sum.kept_up;
}

static void add_steps(const struct metering *metering, struct metered_rows rows) {
    const struct settings *settings = &metering->request->settings;
    uint64_t highest = 0;
    bool kept_up = true;
    for (unsigned step = 0; step < metering_steps(settings); step++) {
        kept_up &= add_step(metering, rows, step);
        highest = kept_up ? settings->metering.rates.at[step] : highest;
    }
    if (metering_steps(settings) < 2)
        return;
    trial_set_cell(rows.report->rows, rows.first_column + KEPT_UP, kept_up ? "yes" : "no");
    set_count(rows, rows.report->rows, HIGHEST_RATE, highest);
}

/* Of the intervals from `first` up to `end`. */
static void note_calls(const struct metering *metering, struct metered_rows rows,
                       struct trial_row *row, uint64_t first, uint64_t end) {
    struct interval_calls all = {0}, of_readers = {0};
    uint64_t readers = 0, threads = metering->request->settings.threads;
    for (const struct metered_thread *own = metering->threads; own < metering->threads + threads;
         own++) {
        readers += own->only_reads;
        for (uint64_t index = first; index < end; index++) {
            interval_add(&all, own->series.intervals[index]);
            if (own->only_reads)
                interval_add(&of_readers, own->series.intervals[index]);
        }
    }
    row->operations = all.calls;
    row->succeeded = all.succeeded;
    if (all.calls > 0)
        set_count(rows, row, LATENCY_MAX, all.longest);
    if (readers > 0 && readers < threads)
        set_count(rows, row, READER_OPS, of_readers.calls);
    if (of_readers.calls > 0 && readers < threads)
        set_count(rows, row, READER_MAX, of_readers.longest);
}

/* What is left at the end joins the last interval, unless it is half of one or more. */
static void add_intervals(struct metering *metering, struct metered_rows rows) {
    uint64_t end = 0, threads = metering->request->settings.threads;
    for (unsigned thread = 0; thread < threads; thread++)
        end = MAX(end, metering->threads[thread].ended_at);
    for (unsigned thread = 0; thread < threads; thread++)
        series_reach(&metering->threads[thread].series, end);
    uint64_t width = metering->threads->series.width, count = MAX(1, (end + width / 2) / width);
    for (uint64_t index = 0; index < count; index++) {
        bool is_last = index + 1 == count;
        uint64_t until = (index + 1) * width;
        struct trial_row *row =
            add_numbered_row(rows, INTERVAL_PHASE, until / NANOSECONDS_IN_A_MILLISECOND);
        row->seconds = (double)(is_last ? end - index * width : width) * 1e-9;
        note_calls(metering, rows, row, index, is_last ? MOST_INTERVALS : index + 1);
        uint64_t bytes = is_last ? memory_log_find(&metering->memory, AT_THE_END, UINT64_MAX)
                                 : memory_log_find(&metering->memory, until, until + width);
        if (bytes > 0)
            set_count(rows, row, MEMORY_BYTES,
                      bytes - MIN(bytes, metering->bytes_without_structure));
    }
}

static void note_stall(const struct stall *stall, struct metered_rows rows) {
    struct trial_row *row = rows.report->rows;
    trial_set_cell(row, rows.first_column + STALL_SECONDS, "%.6f", stall->seconds);
    if (stall->seconds == 0)
        return;
    if (stall->bytes_before > 0)
        set_count(rows, row, STALL_GROWTH,
                  stall->bytes_after - MIN(stall->bytes_after, stall->bytes_before));
    double speed = stall->speed_during / stall->speed_before;
    if (!isfinite(speed))
        return;
    set_count(rows, row, STALL_STOPS_OTHERS, speed == 0);
    trial_set_cell(row, rows.first_column + STALL_OTHERS_SPEED, "%.4f", speed);
}

void metering_add_rows(struct metering *metering, struct metered_rows rows) {
    if (!metering)
        return;
    add_steps(metering, rows);
    if (metering->request->settings.metering.stall > 0)
        note_stall(&metering->stall, rows);
    if (metering->request->settings.metering.interval > 0)
        add_intervals(metering, rows);
}
