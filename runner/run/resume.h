/* Which trials of a plan a folder already holds. */
#ifndef CONTEND_RUNNER_RUN_RESUME_H
#define CONTEND_RUNNER_RUN_RESUME_H

#include "runner/plan/plan.h"

/* All zeros is a folder that holds none. */
struct finished_trials {
    GHashTable *names;
    unsigned failed;
};

/* Reads the plan's result files. With `mend`, it also removes from them the rows of any trial that
 * was only partly written. Call finished_trials_clear whether or not this succeeds. */
bool finished_trials_read(struct finished_trials *finished, const char *folder,
                          const struct plan *plan, bool mend, struct error *error);
void finished_trials_clear(struct finished_trials *finished);

/* Whether this sweep's result file is to get the trial's rows. */
bool sweep_lacks(const struct sweep *sweep, const struct planned_trial *trial,
                 const struct finished_trials *finished);
/* Keeps the trials that some sweep lacks. */
void plan_keep_lacking(struct plan *plan, const struct finished_trials *finished);

#endif
