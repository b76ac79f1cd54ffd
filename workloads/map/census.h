/* What a map at rest holds: in sum, and around some keys that its searches are then asked about. */
#ifndef CONTEND_WORKLOADS_MAP_CENSUS_H
#define CONTEND_WORKLOADS_MAP_CENSUS_H

#include "workloads/map/subject.h"

/* An operation that is wrong one time in twenty passes all with a chance of 0.95^256, or 2e-6. */
#define PROBES 256
#define SAMPLED_KEYS 1024

/* The entries from one probe up to the next. */
struct stretch {
    uint64_t probe;
    uint64_t entries, least, greatest;
};

struct census {
    uint64_t value_mask;
    uint64_t entries, key_sum, value_sum, wrong_values;
    uint64_t stride;
    uint64_t sample[SAMPLED_KEYS]; /* of the keys that it holds */
    unsigned sampled;
    struct stretch stretches[PROBES]; /* rising, from the key 0; some may be of no keys */
};

/* A key such as the trial's calls had, of those that are drawn after the clock has stopped. */
uint64_t census_probe(const struct subject *subject, unsigned index);

bool census_is_possible(const struct subject *subject);
/* `entries` is about how many there are. False if the map reports a broken invariant, or holds a
 * string that it was never given. */
bool census_take(struct census *census, const struct subject *subject, void *handle,
                 uint64_t entries, struct error *error);

#endif
