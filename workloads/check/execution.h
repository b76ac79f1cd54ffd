/* One execution of a scenario on a checking build: set-up, the threads under a schedule, reading
 * back, tear-down, and the judgement. A process executes one build. */
#ifndef CONTEND_CHECK_EXECUTION_H
#define CONTEND_CHECK_EXECUTION_H

#include "workloads/check/model.h"
#include "workloads/check/scheduler.h"
#include "workloads/check/tally.h"
#include "workloads/instrumented/checking_build.h"

struct execution {
    struct fault fault;
    struct history history;
    struct run run;       /* of the threads */
    unsigned allocations; /* attempted since the structure's creation */
};

bool execution_open(const struct model *model, const struct checking_build *build,
                    struct tally *tally);
/* Appends what the author should be told once, from all executions so far; often nothing. */
void execution_remarks(GString *text);
/* Call it whenever the scenario changes. The scenario must outlive its executions. */
void execution_load(const struct scenario *scenario);
/* The result lasts until the next call. The last two arguments may be NULL: see struct run. */
const struct execution *execute(const struct schedule *schedule,
                                const struct priorities *priorities, GArray *pauses);

#endif
