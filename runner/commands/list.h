/* runner --list */
#ifndef CONTEND_RUNNER_COMMANDS_LIST_H
#define CONTEND_RUNNER_COMMANDS_LIST_H

#include "runner/installation/catalog.h"

bool list_command(const struct catalog *catalog, struct error *error);

#endif
