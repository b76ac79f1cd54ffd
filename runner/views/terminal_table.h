/* An experiment at a glance: its panels at a few representative points, and its caveats. */
#ifndef CONTEND_RUNNER_VIEWS_TERMINAL_TABLE_H
#define CONTEND_RUNNER_VIEWS_TERMINAL_TABLE_H

#include "runner/views/experiment_view.h"

/* To be released with g_free. */
char *terminal_table(const struct experiment_view *experiment_view);

#endif
