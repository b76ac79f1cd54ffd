/* summary.csv: one row for each configuration and measure. */
#ifndef CONTEND_RUNNER_VIEWS_SUMMARY_H
#define CONTEND_RUNNER_VIEWS_SUMMARY_H

#include "runner/store/results.h"

/* The heading alone. */
GString *summary_new(void);
void summary_add(GString *summary, const struct results *results);

#endif
