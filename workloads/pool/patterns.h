/* The calls that each thread makes in each pattern. */
#ifndef CONTEND_WORKLOADS_POOL_PATTERNS_H
#define CONTEND_WORKLOADS_POOL_PATTERNS_H

#include "workloads/pool/pool_run.h"

/* A mix is drawn a word at a time, with a bit for each call. */
#define CALLS_IN_WORD 64

/* Once, when the run has its workers. */
void pattern_prepare(struct pool_run *run);
/* By each thread, before the clock starts. */
void pattern_prefill(struct worker *worker);
/* By each thread, on the clock. */
void pattern_run(struct worker *worker);
/* Up to `most` calls, or 0 when the thread has made all of its own. */
uint64_t pattern_next_batch(struct worker *worker, uint64_t most);

/* How many threads add to one pool, and how many remove from it. */
struct users {
    unsigned producers, consumers;
};

struct users pattern_users(const struct settings *settings);
/* That a pool holds at once, unless it says "empty" while it is not. */
uint64_t pattern_most_elements(const struct settings *settings);

/* A mix whose calls are drawn at random. */
bool pattern_is_random(const struct settings *settings);
/* A mix stops with elements in the pool. Other patterns go on until it is empty at rest. */
bool pattern_is_mix(const struct settings *settings);
/* Whether `operations` or `duration` ends it, and not the last of `size` elements or tasks. */
bool pattern_has_length(const struct settings *settings);
/* How many elements are added before the clock starts. */
uint64_t pattern_prefilled(const struct settings *settings);

#endif
