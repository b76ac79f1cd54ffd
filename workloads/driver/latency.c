#include "workloads/driver/latency.h"

#include <glib.h>

void latencies_add(struct latencies *sum, const struct latencies *part) {
    sum->count += part->count;
    sum->longest = MAX(sum->longest, part->longest);
    for (unsigned bin = 0; bin < LATENCY_BINS; bin++)
        sum->bins[bin] += part->bins[bin];
}

static uint64_t middle_of(uint64_t bin) {
    uint64_t dropped = MAX(bin >> LATENCY_FINE_BITS, 1) - 1;
    return ((bin - (dropped << LATENCY_FINE_BITS)) << dropped) + (UINT64_C(1) << dropped) / 2;
}

bool latencies_percentile(const struct latencies *latencies, uint64_t one_in,
                          uint64_t *nanoseconds) {
    if (latencies->count < one_in)
        return false;
    uint64_t wanted = latencies->count - latencies->count / one_in, bin = 0;
    for (uint64_t passed = latencies->bins[0]; passed < wanted;)
        passed += latencies->bins[++bin];
    *nanoseconds = MIN(middle_of(bin), latencies->longest);
    return true;
}
