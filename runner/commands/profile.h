/* runner --profile: a workload on simulated processors, run as an experiment of its own. */
#ifndef CONTEND_RUNNER_COMMANDS_PROFILE_H
#define CONTEND_RUNNER_COMMANDS_PROFILE_H

#include "runner/commands/experiment.h"

enum exit_status profile_command(const struct options *options, const struct catalog *catalog,
                                 struct error *error);

#endif
