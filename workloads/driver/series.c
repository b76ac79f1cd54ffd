#include "workloads/driver/series.h"

#include "workloads/driver/process_memory.h"

#include <glib.h>

void interval_add(struct interval_calls *sum, struct interval_calls part) {
    sum->calls += part.calls;
    sum->succeeded += part.succeeded;
    sum->longest = MAX(sum->longest, part.longest);
}

void series_reach(struct series *series, uint64_t moment) {
    for (; moment / series->width >= MOST_INTERVALS; series->width *= 2) {
        for (unsigned i = 1; i < MOST_INTERVALS; i++) {
            interval_add(&series->intervals[i / 2], series->intervals[i]);
            series->intervals[i] = (struct interval_calls){0};
        }
    }
}

void memory_log_read(struct memory_log *log, uint64_t now) {
    unsigned index = atomic_fetch_add_explicit(&log->count, 1, memory_order_relaxed);
    if (index < MOST_MEMORY_READINGS)
        log->readings[index] = (struct memory_reading){now, process_rss_by_gauge(log->gauge)};
}

bool series_note(struct series *series, struct memory_log *log, uint64_t now,
                 struct interval_calls calls) {
    bool reads = false;
    if (now >= series->current_ends_at) {
        series_reach(series, now);
        series->current = now / series->width;
        series->current_ends_at = (series->current + 1) * series->width;
        uint64_t due = atomic_load_explicit(&log->next_due, memory_order_relaxed);
        reads = now >= due && atomic_compare_exchange_strong_explicit(
                                  &log->next_due, &due, series->current_ends_at,
                                  memory_order_relaxed, memory_order_relaxed);
    }
    if (reads)
        memory_log_read(log, now);
    interval_add(&series->intervals[series->current], calls);
    return reads;
}

uint64_t memory_log_find(const struct memory_log *log, uint64_t from, uint64_t until) {
    unsigned count = atomic_load_explicit(&log->count, memory_order_relaxed);
    for (unsigned i = 0; i < MIN(count, MOST_MEMORY_READINGS); i++)
        if (log->readings[i].time >= from && log->readings[i].time < until)
            return log->readings[i].bytes;
    return 0;
}
