/* runner --check */
#ifndef CONTEND_RUNNER_COMMANDS_CHECK_H
#define CONTEND_RUNNER_COMMANDS_CHECK_H

#include "runner/installation/catalog.h"
#include "runner/options/exit_status.h"
#include "runner/options/options.h"

/* Sets the error with EXIT_BAD_INPUT. */
enum exit_status check_command(const struct options *options, const struct catalog *catalog,
                               struct error *error);

#endif
