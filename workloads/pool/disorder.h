/* How far a pool departs from FIFO order, from a log of when each call began and ended.
 *
 * A remove overtakes an element that is surely older than the one it takes, and surely still in the
 * pool: its add ended before the other's began, and its remove begins after this one has ended. So
 * a queue scores exactly 0, however its calls overlap. */
#ifndef CONTEND_WORKLOADS_POOL_DISORDER_H
#define CONTEND_WORKLOADS_POOL_DISORDER_H

#include "workloads/pool/pool_run.h"

/* The log, its growth, and the counting. */
#define DISORDER_BYTES_PER_CALL 112

struct logged_call {
    uint64_t element, begin, end;
};

/* In nanoseconds, once all that the thread has written can be seen. */
uint64_t logged_moment(const struct pool_run *run);

struct disorder {
    uint64_t removes, overtaking; /* all, and those that overtook any element */
    uint64_t most;
    double mean;
};

/* Calls that lie less than `margin` nanoseconds apart count as overlapping. */
struct disorder disorder_of(const struct pool_run *run, uint64_t margin);

#endif
