/* Where a scan ends that covers `scan_width` of the trial's `size` possible keys. */
#ifndef CONTEND_WORKLOADS_MAP_SCAN_BOUNDS_H
#define CONTEND_WORKLOADS_MAP_SCAN_BOUNDS_H

#include "workloads/map/key_space.h"

struct scan_bounds {
    uint64_t further; /* possible keys after the first; UINT64_MAX without a width */
    uint64_t size;
    uint64_t reach; /* the distance within which so many lie; for hashed keys, on average */
    /* Of clustered keys: each cluster's first key in rising order, and each one's place in that. */
    uint64_t clusters, *starts, *places;
};

/* False without memory. Release the bounds either way. */
bool scan_bounds_prepare(struct scan_bounds *bounds, const struct key_space *space,
                         const struct settings *settings);
void scan_bounds_release(struct scan_bounds *bounds);

/* The last key of the scan that starts at this number's key. */
uint64_t scan_bounds_last(const struct scan_bounds *bounds, const struct key_space *space,
                          uint64_t number);

#endif
