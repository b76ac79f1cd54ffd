/* With `repeats = auto`: spends what is left of the budget on the claims that are still open. */
#ifndef CONTEND_RUNNER_RUN_FURTHER_REPEATS_H
#define CONTEND_RUNNER_RUN_FURTHER_REPEATS_H

#include "runner/options/exit_status.h"
#include "runner/run/run.h"

bool plan_may_add_repeats(const struct plan *plan);
/* After the plan's own trials. */
enum exit_status further_repeats_run(struct run *run, struct error *error);

#endif
