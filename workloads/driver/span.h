/* When each thread worked, and what that says about the trial. */
#ifndef CONTEND_WORKLOADS_DRIVER_SPAN_H
#define CONTEND_WORKLOADS_DRIVER_SPAN_H

#include <stddef.h>

/* By team_seconds, less the thread's pauses between turns. */
struct span {
    double start, end;
};

/* From the first start to the last end. */
double spans_wall_seconds(const struct span *spans, size_t count);
double spans_mean_seconds(const struct span *spans, size_t count);
/* The share of the other threads that were under way while a thread was, on average over all
 * threads' time: 1 if all ran from the same start to the same end, 0 if one after another. */
double spans_overlap(const struct span *spans, size_t count);

/* That figure as an entry of a workload's columns. */
#define OVERLAP_COLUMN                                                                             \
    {                                                                                              \
        "overlap", TYPE_NUMBER,                                                                    \
            "The share of the phase's other threads that were under way while a thread was: 1 if " \
            "all ran together, 0 if one after another. A preempted thread is still under way",     \
            .caveat = {                                                                            \
                "Threads overlapped little in {trials} trials ({structures}), which understates "  \
                "contention.",                                                                     \
                .if_below = 0.5                                                                    \
            }                                                                                      \
    }

#endif
