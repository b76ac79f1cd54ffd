/* What a panel of lines is set against: its named curves, and the key in its corner that names them
 * and gives each line's fitted exponent. */
#ifndef CONTEND_RUNNER_GNUPLOT_CHART_KEY_H
#define CONTEND_RUNNER_GNUPLOT_CHART_KEY_H

#include "runner/gnuplot/script.h"

void chart_key_draw_curves(struct script *script, const struct grid *grid);
/* How much of the frame the key takes, from its top; 0 if there is none. */
double chart_key_height(const struct grid *grid);
/* The greatest value in the half of the panel that lies under the key. */
double chart_key_greatest_below(const struct grid *grid);
/* In the top left corner. Nothing if there is nothing to say. */
void chart_key_draw(struct script *script, const struct grid *grid, struct box frame);

#endif
