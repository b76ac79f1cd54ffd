/* Exact Zipf ranks in constant time, from a table that stays in cache whatever the range.
 *
 * Ranks are cut into buckets within which the weights differ by under 1% at a skew of 1. A draw
 * picks a bucket by Walker's alias method as if all its ranks weighed as much as its first, picks a
 * rank in it uniformly, and rejects that rank in proportion to the difference.
 */
#ifndef CONTEND_WORKLOADS_RANDOM_ZIPF_H
#define CONTEND_WORKLOADS_RANDOM_ZIPF_H

#include "workloads/random/random.h"

struct zipf;

/* Rank r of 0 to size - 1 is drawn in proportion to (r + 1) ^ -skew. Release it with zipf_free. */
struct zipf *zipf_new(uint64_t size, double skew);
void zipf_free(struct zipf *zipf);
uint64_t zipf_draw(const struct zipf *zipf, struct random *random);

#endif
