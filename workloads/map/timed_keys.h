/* The keys of the workloads that time calls on a map, and what they admit and amount to. */
#ifndef CONTEND_WORKLOADS_MAP_TIMED_KEYS_H
#define CONTEND_WORKLOADS_MAP_TIMED_KEYS_H

#include "workloads/driver/metering.h"
#include "workloads/driver/run_length.h"
#include "workloads/map/key_space.h"

extern const struct parameter prefill_parameter, distribution_parameter, skew_parameter,
    missing_successor_parameter, pages_parameter, latency_parameter, latency_one_in_parameter,
    weigh_parameter, overwrite_parameter, caller_parameter;

#define TIMED_RUN_PARAMETERS                                                                       \
    &operations_parameter, &calls_parameter, &duration_parameter, &prefill_parameter,              \
        &distribution_parameter, &skew_parameter, KEY_SPACE_PARAMETERS,                            \
        &missing_successor_parameter, &pages_parameter, &latency_parameter,                        \
        &latency_one_in_parameter, &weigh_parameter, &caller_parameter

unsigned call_of_group(const struct settings *settings, enum group group);
/* For a workload's `phases`. phases_of_groups is also indexed by enum group. */
extern const char *const phases_of_groups[], *const metered_phases[];

uint64_t prefill_entries(const struct settings *settings);
/* Refuses a number of entries that no map could hold in this machine's memory. */
bool entries_fit_in_memory(uint64_t entries, struct error *error);

/* About the most that the map will hold, if inserts and removes have these shares of the calls. */
double timed_run_entries(const struct settings *settings, double inserts, double removes);
double timed_run_calls(const struct settings *settings);
bool timed_run_verify(const struct settings *settings, struct error *error);
/* The same for threads that call one operation at a time, whose keys cannot follow the inserts. */
bool timed_run_verify_roles(const struct settings *settings, struct error *error);
bool timed_run_admits(const struct settings *settings, const struct contend_plugin *plugin,
                      unsigned call, struct error *error);

#endif
