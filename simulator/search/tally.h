/* The work that a check has done. It lives in memory shared with the parent process, which takes it
 * for a hang if both executions and calls stand still. */
#ifndef CONTEND_SIMULATOR_SEARCH_TALLY_H
#define CONTEND_SIMULATOR_SEARCH_TALLY_H

#include <stdatomic.h>
#include <stdint.h>

struct tally {
    _Atomic uint64_t executions;
    _Atomic uint64_t calls; /* that ended on real threads; under schedules, a stall's steps */
    uint64_t scenarios;
    uint64_t undecided; /* histories whose search grew too large */
    uint64_t work;      /* roughly in steps: the measure of a quick check's budgets */
    uint64_t repeats;   /* executions that showed a failure which was known */
    uint64_t lost_work; /* of those that it cut short */
};

#endif
