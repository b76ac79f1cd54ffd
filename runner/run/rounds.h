/* Runs trials, round by round, and writes their rows. */
#ifndef CONTEND_RUNNER_RUN_ROUNDS_H
#define CONTEND_RUNNER_RUN_ROUNDS_H

#include "runner/options/exit_status.h"
#include "runner/run/run.h"

/* `trials` are of struct planned_trial. A trial that fails is counted in `run`, and is no error. */
enum exit_status rounds_run(struct run *run, const GArray *trials, struct error *error);

#endif
