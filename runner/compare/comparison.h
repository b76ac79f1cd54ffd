/* Two runs side by side, configuration by configuration. */
#ifndef CONTEND_RUNNER_COMPARE_COMPARISON_H
#define CONTEND_RUNNER_COMPARE_COMPARISON_H

#include "runner/statistics/estimate.h"
#include "runner/store/results.h"

enum side {
    BASE,
    OTHER,
    SIDES
};

struct compared_run {
    const char *name; /* as the command line gave it */
    struct recorded_machine machine;
    GPtrArray *results;
};

enum mark {
    MARK_DIFFERENT,
    MARK_NOISE,
    MARK_UNTESTED, /* a side has one repeat */
    MARK_UNMATCHED,
    MARKS
};
extern const char *const mark_names[MARKS];

struct pair {
    const char *experiment, *measure;
    const struct configuration *configuration; /* of either side */
    const struct configuration *sides[SIDES];  /* NULL where a run lacks it */
    struct statistics y[SIDES];
    double ratio; /* the other's mean over the base's */
    struct interval interval;
    struct estimate relative; /* that ratio over the other structures' at this point; may be NAN */
    enum mark mark;
    const char *reason; /* why it is unmatched, interned; or "" */
};

/* The geometric mean of a structure's `relative` in one experiment. */
struct movement {
    const char *experiment, *structure;
    struct estimate relative;
    bool is_real; /* beyond the noise */
};

struct comparison {
    const struct compared_run *runs[SIDES];
    GArray *pairs;          /* experiment by experiment */
    GArray *movements;      /* likewise */
    GPtrArray *differences; /* lines about the two set-ups */
};

/* Call comparison_clear whether or not this succeeds. */
bool comparison_make(struct comparison *comparison, const struct compared_run *base,
                     const struct compared_run *other, struct error *error);
void comparison_clear(struct comparison *comparison);

#endif
