/* The keys that say how long a run is, for the workloads of maps and of pools. */
#ifndef CONTEND_WORKLOADS_DRIVER_RUN_LENGTH_H
#define CONTEND_WORKLOADS_DRIVER_RUN_LENGTH_H

#include "workloads/driver/settings.h"

#define MOST_CALLS UINT64_C(1000000000000000)

extern const struct parameter operations_parameter, calls_parameter, duration_parameter;

/* By all threads together; 0 for a run with a duration. */
double run_length_calls(const struct settings *settings);

#endif
