/* Brings a process's data back into the caches after others have run.
 *
 * Calls on random keys would do that too, but one miss at a time and ever more slowly as the
 * missing lines grow rare: a map of 5 MB needs over 10 ms. Fetched in order, it needs one.
 */
#ifndef CONTEND_WORKLOADS_DRIVER_CACHE_REFILL_H
#define CONTEND_WORKLOADS_DRIVER_CACHE_REFILL_H

#include <stdint.h>

/* Notes which pages the process has written. From here until the last fetch has ended, none of the
 * team's `threads` may allocate or free memory. */
void cache_refill_survey(uint64_t threads);

/* One of `parts` threads fetches its share of `cache_bytes`, beginning at its own part of the data.
 */
void cache_refill_fetch(unsigned part, unsigned parts, uint64_t cache_bytes);

#endif
