/* A histogram of the times of single calls, in nanoseconds. Each thread fills its own, and they add
 * up. Below 128 a bin holds one value; above, the values of a bin differ by under 1.6%. */
#ifndef CONTEND_WORKLOADS_DRIVER_LATENCY_H
#define CONTEND_WORKLOADS_DRIVER_LATENCY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LATENCY_FINE_BITS 6
#define LATENCY_BINS ((65 - LATENCY_FINE_BITS) << LATENCY_FINE_BITS)

/* All zeros is empty. */
struct latencies {
    uint64_t count, longest;
    uint64_t bins[LATENCY_BINS];
};

static inline uint64_t latency_bin(uint64_t nanoseconds) {
    unsigned dropped = 63 - (unsigned)__builtin_clzll(nanoseconds >> LATENCY_FINE_BITS | 1);
    return ((uint64_t)dropped << LATENCY_FINE_BITS) + (nanoseconds >> dropped);
}

static inline void latencies_record_many(struct latencies *latencies, uint64_t nanoseconds,
                                         uint64_t count) {
    latencies->bins[latency_bin(nanoseconds)] += count;
    latencies->count += count;
    latencies->longest = nanoseconds > latencies->longest ? nanoseconds : latencies->longest;
}

static inline void latencies_record(struct latencies *latencies, uint64_t nanoseconds) {
    latencies_record_many(latencies, nanoseconds, 1);
}

void latencies_add(struct latencies *sum, const struct latencies *part);
/* Takes back a part that was added. The longest stays. */
void latencies_subtract(struct latencies *sum, const struct latencies *part);
/* The time that all but one sample in `one_in` do not exceed: the median for 2, and the 99th
 * percentile for 100. False if there are fewer samples than that. */
bool latencies_percentile(const struct latencies *latencies, uint64_t one_in,
                          uint64_t *nanoseconds);

/* As a cell of a result file: "ns 20:5 3 128:2 1 max:131". A count stands for the bin after that of
 * the count before it, unless the least time of its bin is given. The words make a spreadsheet keep
 * it as text, and show if it was cut short. It is left empty if there are no samples or no room. */
void latencies_write(const struct latencies *latencies, char *text, size_t size);
/* False if that is not the form of `text`. */
bool latencies_read(const char *text, struct latencies *latencies);

#endif
