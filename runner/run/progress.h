/* How far a run has come, on standard error: one line that is rewritten on a terminal. A log gets a
 * line for each experiment or half minute, or if verbose for each trial. It writes only between
 * trials, so it never competes with one. */
#ifndef CONTEND_RUNNER_RUN_PROGRESS_H
#define CONTEND_RUNNER_RUN_PROGRESS_H

#include "runner/plan/plan.h"

struct progress;

struct progress *progress_new(const struct plan *plan, bool is_verbose);
/* Of struct planned_trial, beyond the plan's. */
void progress_add_trials(struct progress *progress, const GArray *trials);
/* `count` trials begin together, of which this is the first. */
void progress_begin_trials(struct progress *progress, const struct planned_trial *trial,
                           unsigned count);
void progress_end_trial(struct progress *progress, const struct planned_trial *trial,
                        const struct trial_report *report);
/* A line of its own. */
void progress_say(const struct progress *progress, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Also clears the terminal's line. */
void progress_free(struct progress *progress);

#endif
