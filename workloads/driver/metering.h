/* A trial's meters together: what they share, and the columns and rows that come of them. It serves
 * any workload that makes its calls through meter.h. */
#ifndef CONTEND_WORKLOADS_DRIVER_METERING_H
#define CONTEND_WORKLOADS_DRIVER_METERING_H

#include "workloads/driver/meter.h"
#include "workloads/driver/metering_keys.h"
#include "workloads/driver/result_column.h"

/* The phases of its rows. A rate follows the first, and the millisecond of an interval's end the
 * second. */
#define RATE_PHASE "rate-"
#define INTERVAL_PHASE "at-"

/* They follow a workload's own columns, from its number `first` on. */
enum metering_column {
    LATENCY_SAMPLES,
    LATENCY_P50,
    LATENCY_P99,
    LATENCY_P999,
    LATENCY_MAX,
    LATENCY_HISTOGRAM,
    OFFERED_RATE,
    KEPT_UP,
    HIGHEST_RATE,
    MEMORY_BYTES,
    READER_OPS,
    READER_MAX,
    STALL_SECONDS,
    STALL_STOPS_OTHERS,
    STALL_OTHERS_SPEED,
    STALL_GROWTH,
    METERING_COLUMNS
};

#define METERING_COLUMN_TABLE(first)                                                               \
    [(first) +                                                                                     \
        LATENCY_SAMPLES] =                                                                         \
        {"latency_samples", TYPE_COUNT,                                                            \
         .meaning = "With `latency = yes`, the calls timed. With a rate, all that were due"},      \
        [(first) + LATENCY_P50] = {"latency_p50_ns", TYPE_COUNT,                                   \
                                   "Their median time, with one reading of the clock. With a "     \
                                   "rate it counts from when a call "                              \
                                   "was due",                                                      \
                                   .one_in = 2},                                                   \
        [(first) +                                                                                 \
            LATENCY_P99] = {"latency_p99_ns", TYPE_COUNT,                                          \
                            "The time that 99% of them do not exceed. Empty under 100 samples",    \
                            .one_in = 100},                                                        \
        [(first) + LATENCY_P999] = {"latency_p999_ns", TYPE_COUNT,                                 \
                                    "The same for 99.9%. Empty under 1,000 samples",               \
                                    .one_in = 1000},                                               \
        [(first) + LATENCY_MAX] =                                                                  \
            {"latency_max_ns", TYPE_COUNT,                                                         \
             "No call took longer, sampled or not: the longest time between two readings of "      \
             "a thread's clock, which are one call or about 5 µs apart",                           \
             .roles = ROLE_GREATEST},                                                              \
        [(first) +                                                                                 \
            LATENCY_HISTOGRAM] = {"latency_histogram", TYPE_TEXT,                                  \
                                  "The times of the sampled calls, from which repeats are pooled", \
                                  .roles = ROLE_HISTOGRAM},                                        \
        [(first) + OFFERED_RATE] = {"offered_rate", TYPE_NUMBER,                                   \
                                    "The calls that were due each second", .roles = ROLE_PLACE},   \
        [(first) + KEPT_UP] =                                                                      \
            {"kept_up", TYPE_WORD,                                                                 \
             "`no` if a thread was behind throughout the second half of the time; with a list of " \
             "rates, at any of them",                                                              \
             .caveat =                                                                             \
                 {"Could not keep up with a rate in {trials} trials: {structures}. Latencies "     \
                  "there are lower bounds, and grow with the length of a trial.",                  \
                  .if_word = "no"}},                                                               \
        [(first) + HIGHEST_RATE] =                                                                 \
            {"highest_rate", TYPE_COUNT,                                                           \
             "Of a list of rates, the highest up to which it kept up with all; 0 for none",        \
             .words = "highest rate kept up with"},                                                \
        [(first) + MEMORY_BYTES] = {"memory_bytes", TYPE_COUNT,                                    \
                                    "Resident memory at an interval's end, less that before the "  \
                                    "structure was made. Empty if "                                \
                                    "no call ended in the next interval",                          \
                                    .words = "resident memory"},                                   \
        [(first) + READER_OPS] =                                                                   \
            {"reader_ops", TYPE_COUNT,                                                             \
             .meaning = "In an interval, the calls of threads that only read, if others write"},   \
        [(first) + READER_MAX] = {"reader_max_ns", TYPE_COUNT,                                     \
                                  "The longest of those, as in `latency_max_ns`",                  \
                                  .roles = ROLE_GREATEST},                                         \
        [(first) + STALL_SECONDS] =                                                                \
            {"stall_seconds", TYPE_NUMBER,                                                         \
             "With `stall`, how long the thread stood still; 0 if it was never found inside a "    \
             "call",                                                                               \
             .caveat =                                                                             \
                 {"No call could be stalled in {trials} trials ({structures}): they ended too "    \
                  "soon, or spent too little time in calls.",                                      \
                  .if_below = 1e-9}},                                                              \
        [(first) + STALL_STOPS_OTHERS] =                                                           \
            {"stall_stops_others", TYPE_COUNT,                                                     \
             .meaning =                                                                            \
                 "1 if no other thread ended a call in the stall's second half, and else 0. "      \
                 "Empty if there is none, or one had finished its work"},                          \
        [(first) + STALL_OTHERS_SPEED] =                                                           \
            {"stall_others_speed", TYPE_NUMBER,                                                    \
             .meaning = "Their throughput in that half, over that before the stall"},              \
        [(first) +                                                                                 \
            STALL_GROWTH] = {"stall_growth_bytes", TYPE_COUNT,                                     \
                             .meaning = "What the resident memory grew by during the stall"}

struct metering;

/* Just before the structure is made. NULL if the settings ask for no rate, interval or stall; the
 * functions below then leave a meter off, and add no row. */
struct metering *metering_new(const struct trial_request *request,
                              const struct contend_plugin *plugin);
void metering_free(struct metering *metering);
/* The bytes that metering_new allocates for the threads. */
uint64_t metering_bytes(const struct settings *settings);

struct thread_task {
    uint64_t calls;            /* unless the trial has a duration */
    const uint64_t *due_times; /* as in pace.h */
    bool only_reads;
};

/* By each thread: just after stint_begin, and just before stint_end. */
void metering_begin(struct metering *metering, struct meter *meter, const struct stint *stint,
                    struct thread_task task);
void metering_end(struct metering *metering, struct meter *meter, unsigned thread);

/* Where a workload's rows go, and where these columns start in them. */
struct metered_rows {
    struct trial_report *report;
    unsigned first_column;
};

void metering_note_latencies(struct metered_rows rows, struct trial_row *row,
                             const struct latencies *latencies);
/* Those of a thread whose calls were due at one rate; else NULL. */
const struct latencies *metering_paced_latencies(const struct metering *metering, unsigned thread);
/* Completes the first row, which is that of the whole trial, and adds one for each rate of a list
 * and for each interval. */
void metering_add_rows(struct metering *metering, struct metered_rows rows);

#endif
