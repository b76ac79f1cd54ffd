/* A histogram of the times of single calls, in nanoseconds. Each thread fills its own, and they add
 * up. Below 128 a bin holds one value; above, the values of a bin differ by under 1.6%. */
#ifndef CONTEND_WORKLOADS_DRIVER_LATENCY_H
#define CONTEND_WORKLOADS_DRIVER_LATENCY_H

#include <stdbool.h>
#include <stdint.h>

#define LATENCY_FINE_BITS 6
#define LATENCY_BINS ((65 - LATENCY_FINE_BITS) << LATENCY_FINE_BITS)

/* All zeros is empty. */
struct latencies {
    uint64_t count, longest;
    uint64_t bins[LATENCY_BINS];
};

static inline void latencies_record(struct latencies *latencies, uint64_t nanoseconds) {
    unsigned dropped = 63 - (unsigned)__builtin_clzll(nanoseconds >> LATENCY_FINE_BITS | 1);
    latencies->bins[((uint64_t)dropped << LATENCY_FINE_BITS) + (nanoseconds >> dropped)]++;
    latencies->count++;
    latencies->longest = nanoseconds > latencies->longest ? nanoseconds : latencies->longest;
}

void latencies_add(struct latencies *sum, const struct latencies *part);
/* The time that all but one sample in `one_in` do not exceed: the median for 2, and the 99th
 * percentile for 100. False if there are fewer samples than that. */
bool latencies_percentile(const struct latencies *latencies, uint64_t one_in,
                          uint64_t *nanoseconds);

#endif
