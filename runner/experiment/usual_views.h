/* The panels and tables that results get unasked: of latency, of a list of rates, of intervals and
 * of a stall. */
#ifndef CONTEND_RUNNER_EXPERIMENT_USUAL_VIEWS_H
#define CONTEND_RUNNER_EXPERIMENT_USUAL_VIEWS_H

#include "runner/experiment/figure_spec.h"

/* Adds those for what the results have, and the file's own views do not show. */
void usual_views_add(struct figure_spec *figure_spec, const struct results *results);

#endif
