/* What one execution showed of the structure's code, as a set of features. A feature is a path from
 * one atomic access to the next, or a way in which two calls met at one word of memory. */
#ifndef CONTEND_CHECK_COVERAGE_H
#define CONTEND_CHECK_COVERAGE_H

#include "workloads/instrumented/checking_build.h"

/* Features are hashed to numbers below this. */
#define FEATURES (1U << 18)
/* Those from here on stand for two meetings in one call. They are many, and each says less. */
#define FIRST_COMPOUND_FEATURE (FEATURES / 2)

void coverage_open(const struct checking_build *build);
void coverage_begin_execution(void);
/* Call it just before an access of one of the threads. Returns a number for the place in the code,
 * which is the same in every process. */
uint32_t coverage_note(unsigned thread, enum access access, const volatile void *address,
                       const void *code);
void coverage_end_call(unsigned thread);
bool coverage_shows(uint32_t feature);
/* Those of this execution, each once, as uint32_t. */
const GArray *coverage_features(void);

#endif
