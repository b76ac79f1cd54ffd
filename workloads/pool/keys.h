/* The keys of the workload `pool`, and what they admit. Each is as its namesake in workload.h. */
#ifndef CONTEND_WORKLOADS_POOL_KEYS_H
#define CONTEND_WORKLOADS_POOL_KEYS_H

#include "workloads/driver/workload.h"

extern const struct parameter *const pool_parameters[];

uint64_t pool_default_threads(const struct settings *settings);
bool pool_verify(const struct settings *settings, struct error *error);
bool pool_admits(const struct settings *settings, const struct contend_plugin *plugin,
                 struct error *error);
bool pool_admits_threads(const struct settings *settings, const struct contend_plugin *plugin,
                         struct error *error);
uint64_t pool_bytes_needed(const struct settings *settings, const struct contend_plugin *plugin);

#endif
