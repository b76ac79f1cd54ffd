/* One process per trial, so that a crash, hang or leak harms one row and all heaps start alike.
 *
 * The process is this program again, started afresh: libgomp reads its environment only when it is
 * loaded, and does not survive a fork.
 */
#ifndef CONTEND_RUNNER_RUN_TRIAL_PROCESS_H
#define CONTEND_RUNNER_RUN_TRIAL_PROCESS_H

#include "workloads/driver/trial.h"

/* The only argument of a trial's process. */
#define TRIAL_PROCESS_ARGUMENT "--as-trial-process"

/* Variables that would shrink or pin a team behind the driver's back, and that a trial therefore
 * does not inherit. The list ends with NULL. */
extern const char *const trial_overruled_variables[];

/* Between these two calls an interruption waits for trial_process_run to notice it, and so never
 * tears a row. After the second it ends the program at once. */
void trial_process_defer_interruptions(void);
void trial_process_allow_interruptions(void);

/* Returns false, and no report, if the user interrupted. Either way the process is gone. */
bool trial_process_run(const struct trial_request *request, double timeout,
                       struct trial_report *report);

/* The trial's own side. Returns its exit status. */
int trial_process_main(void);

#endif
