/* What machine.json says of the runs in a folder, and whether another may join them. */
#ifndef CONTEND_RUNNER_RUN_RUN_RECORD_H
#define CONTEND_RUNNER_RUN_RUN_RECORD_H

#include "runner/plan/plan.h"
#include "runner/run/machine.h"

#include <jansson.h>

/* The folder's record, or a new one, with this run added; nothing is written. Refuses another
 * machine, build or shard, and for an experiment that has begun there, other parameters. */
json_t *run_record_extend(const char *folder, const struct options *options,
                          const struct plan *plan, const struct machine *machine,
                          struct error *error);

#endif
