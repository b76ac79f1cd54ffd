/* The values that a claim allows, and how an interval stands to them. */
#ifndef CONTEND_RUNNER_EXPERIMENT_BOUND_H
#define CONTEND_RUNNER_EXPERIMENT_BOUND_H

#include "runner/statistics/estimate.h"
#include "workloads/error/error.h"

struct bound {
    double low, high; /* either may be infinite */
    bool open;        /* the ends themselves are not allowed */
};

enum standing {
    OUTSIDE,
    UNDECIDED,
    INSIDE
};

/* "above 1", "at most 2", "1.04 to 1.05", "about 1.8", "about 2483 within 5%" or "exactly 0". */
bool bound_parse(const char *text, struct bound *bound, struct error *error);

/* UNDECIDED unless the whole interval is on one side. */
enum standing bound_place(struct bound bound, struct interval interval);
/* How far inside a value is from the nearer end; negative outside. */
double bound_room(struct bound bound, double value);

#endif
