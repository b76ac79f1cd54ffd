/* Verdicts on the page: as a table, and as a plot of what was measured against what was claimed. */
#ifndef CONTEND_RUNNER_REPORT_VERDICT_MARKUP_H
#define CONTEND_RUNNER_REPORT_VERDICT_MARKUP_H

#include "runner/report/part.h"

/* Each puts nothing if there are no verdicts. */
void put_verdict_table(GString *out, const GPtrArray *verdicts);
void put_verdict_plot(GString *out, const struct part *part, const GPtrArray *verdicts);

/* How to read that plot. */
void put_verdict_plot_key(GString *out);

#endif
