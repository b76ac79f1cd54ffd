/* Brings a process's data back into the caches after others have run.
 *
 * Calls on random keys would do that too, but one miss at a time and ever more slowly as the
 * missing lines grow rare. Lines that are fetched in order overlap their misses.
 */
#ifndef CONTEND_WORKLOADS_DRIVER_CACHE_REFILL_H
#define CONTEND_WORKLOADS_DRIVER_CACHE_REFILL_H

#include "workloads/driver/trial.h"

/* The threads that warm one cache of the last level. Each such cache needs its own copy of the
 * data.
 */
struct cache_crew {
    unsigned size, place; /* that of one thread among them */
    unsigned cache, caches;
};

/* Threads that share a processor leave the warming to one of them, and have a crew of size 0. */
struct cache_crew cache_crew_of(const struct trial_request *request, unsigned thread);
unsigned cache_crew_smallest(const struct trial_request *request);

/* Before the team starts, while files can surely be opened. */
bool cache_refill_prepare(struct error *error);

/* Notes which pages the process has written, and returns their bytes. From here until the last
 * fetch has ended, none of the team's threads may allocate or free memory. */
uint64_t cache_refill_survey(const struct trial_request *request);

/* Fetches one thread's share of what fits its cache, and returns the bytes. */
uint64_t cache_refill_fetch(struct cache_crew crew, uint64_t cache_bytes);

#endif
