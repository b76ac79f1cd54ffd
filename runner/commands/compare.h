/* runner --compare */
#ifndef CONTEND_RUNNER_COMMANDS_COMPARE_H
#define CONTEND_RUNNER_COMMANDS_COMPARE_H

#include "runner/options/options.h"

bool compare_command(const struct options *options, struct error *error);

#endif
