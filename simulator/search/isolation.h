/* Runs a check in a process of its own, so that a crash or a hang is only a failure. */
#ifndef CONTEND_SIMULATOR_SEARCH_ISOLATION_H
#define CONTEND_SIMULATOR_SEARCH_ISOLATION_H

#include "simulator/search/checks.h"

/* `result` comes with the symptoms of earlier checks, and is otherwise all zeros. False if no
 * process can be started. SIGINT and SIGTERM end the check with OUTCOME_INTERRUPTED. */
bool isolated_check(enum check check, const struct subject *subject, struct check_result *result,
                    struct error *error);

#endif
