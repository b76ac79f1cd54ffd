/* What a run will take, for --dry-run. */
#ifndef CONTEND_RUNNER_RUN_FORECAST_H
#define CONTEND_RUNNER_RUN_FORECAST_H

#include "runner/run/run.h"

/* "roughly 3 min, and 1.2 GB of memory at the peak", to be released with g_free; NULL if the user
 * interrupted. Trials that would be skipped are named on standard error. */
char *run_forecast(struct run *run);

#endif
