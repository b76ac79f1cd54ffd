/* runner --compare */
#ifndef CONTEND_RUNNER_COMPARE_COMPARE_COMMAND_H
#define CONTEND_RUNNER_COMPARE_COMPARE_COMMAND_H

#include "runner/options.h"

bool compare_command(const struct options *options, struct error *error);

#endif
