/* The range and ticks of a numeric axis. */
#ifndef CONTEND_RUNNER_GNUPLOT_AXIS_H
#define CONTEND_RUNNER_GNUPLOT_AXIS_H

#include "runner/experiment/figure_spec.h"

struct axis {
    double least, most; /* of the values that choose the scale */
    double low, high;   /* of all that must fit; after axis_settle, the ends of the axis */
    bool logarithmic;
};

struct axis axis_empty(void);
/* Both ignore NAN. What is only made room for, such as an interval, does not choose the scale. */
void axis_include(struct axis *axis, double value);
void axis_make_room(struct axis *axis, double value);

/* Chooses the scale and adds margins. A linear axis starts at 0 if `from_zero`. */
void axis_settle(struct axis *axis, enum axis_scale scale, bool from_zero);

/* Round values, as doubles: about `wanted` of them at most. */
GArray *axis_ticks(const struct axis *axis, unsigned wanted);
/* Where a value lies, from 0 at the low end to 1 at the high end. */
double axis_fraction(const struct axis *axis, double value);

#endif
