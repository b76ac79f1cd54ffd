/* How much memory a map's trial will take, found by filling a small map that is as dense. That
 * works for any plugin, wherever it gets its memory. */
#ifndef CONTEND_WORKLOADS_MAP_FOOTPRINT_H
#define CONTEND_WORKLOADS_MAP_FOOTPRINT_H

#include "workloads/driver/trial.h"

/* As a workload's `bytes_needed`: what the driver takes beside the map. */
uint64_t map_driver_bytes(const struct settings *settings, const struct contend_plugin *plugin);
/* The same where the workload has its own keys and calls, which take `keys` bytes. */
uint64_t map_driver_bytes_beside(const struct settings *settings,
                                 const struct contend_plugin *plugin, double keys);
/* As a workload's `miniature`, for a trial whose map holds at most so many entries. */
double map_miniature(const struct settings *settings, double entries, struct settings *small);
/* As a workload's `weigh`. */
uint64_t map_weigh(const struct trial_request *request, const struct contend_plugin *plugin);

#endif
