/* When a run that adds repeats until its claims are decided may look at them. An ordinary 95%
 * interval, looked at again and again, misses the truth far more often than that. So there are
 * only a few looks, at numbers of repeats that are fixed beforehand, and they share the 5%. */
#ifndef CONTEND_RUNNER_STATISTICS_LOOKS_H
#define CONTEND_RUNNER_STATISTICS_LOOKS_H

#include <stdint.h>

#define FEWEST_REPEATS_LOOKED_AT 3

struct look {
    unsigned index; /* from 0 */
    uint64_t repeats;
};

/* The last look that `reached` repeats allow, or else the first look. That one is at `first`
 * repeats, but at no fewer than FEWEST_REPEATS_LOOKED_AT. */
struct look look_reached(uint64_t first, uint64_t reached);
struct look look_after(struct look look);
/* How often the interval of this look may miss. */
double look_risk(struct look look);

#endif
