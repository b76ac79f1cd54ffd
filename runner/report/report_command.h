/* runner --report */
#ifndef CONTEND_RUNNER_REPORT_REPORT_COMMAND_H
#define CONTEND_RUNNER_REPORT_REPORT_COMMAND_H

#include "runner/options.h"

bool report_command(const struct options *options, struct error *error);

#endif
