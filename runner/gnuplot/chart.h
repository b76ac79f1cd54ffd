/* A panel of lines or bars. */
#ifndef CONTEND_RUNNER_GNUPLOT_CHART_H
#define CONTEND_RUNNER_GNUPLOT_CHART_H

#include "runner/gnuplot/script.h"

/* Fills `box` with the plot and the labels of its axes. */
void chart_draw(struct script *script, const struct grid *grid, struct box box);

#endif
