/* A trial's calls and memory, interval by interval. A call counts in the interval in which it ends.
 * When the intervals run out, each two become one. Times are in nanoseconds from the start. */
#ifndef CONTEND_WORKLOADS_DRIVER_SERIES_H
#define CONTEND_WORKLOADS_DRIVER_SERIES_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define MOST_INTERVALS 200
/* Each doubling of the width needs half as many again. */
#define MOST_MEMORY_READINGS (MOST_INTERVALS * 32)

/* All threads'. The first to pass an interval's end reads the memory, between two of its calls. */
struct memory_log {
    int gauge;
    _Atomic uint64_t next_due;
    atomic_uint count;
    struct memory_reading {
        uint64_t time, bytes;
    } readings[MOST_MEMORY_READINGS];
};

struct interval_calls {
    uint64_t calls, succeeded, longest;
};

/* One thread's. All but `width` starts as zeros. */
struct series {
    uint64_t width;
    uint64_t current, current_ends_at;
    struct interval_calls intervals[MOST_INTERVALS];
};

/* Notes calls that ended at `now`. Returns whether it took time to read the memory. */
bool series_note(struct series *series, struct memory_log *log, uint64_t now,
                 struct interval_calls calls);
/* Doubles the width until `moment` lies within the intervals. */
void series_reach(struct series *series, uint64_t moment);
void interval_add(struct interval_calls *sum, struct interval_calls part);

void memory_log_read(struct memory_log *log, uint64_t now);
/* The first reading from `from` up to `until`; 0 if there is none. */
uint64_t memory_log_find(const struct memory_log *log, uint64_t from, uint64_t until);

#endif
