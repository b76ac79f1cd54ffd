/* runner --check */
#ifndef CONTEND_RUNNER_CHECK_COMMAND_H
#define CONTEND_RUNNER_CHECK_COMMAND_H

#include "runner/catalog.h"
#include "runner/exit_status.h"
#include "runner/options.h"

/* Sets the error with EXIT_BAD_INPUT. */
enum exit_status check_command(const struct options *options, const struct catalog *catalog,
                               struct error *error);

#endif
