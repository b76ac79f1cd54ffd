/* Keys by Zipf's law, with the popular ones scattered over the range, from small tables.
 *
 * Ranks are cut into buckets within which the weights differ by a few percent. Each bucket's weight
 * is a floor, as high as its last rank's, and a thin wedge above that. A draw picks a floor by the
 * alias method, and a key in it uniformly. About one in 100 picks the wedges instead, and finds its
 * key by rejection under the triangle that covers one. So the law is exact but for rounding: the
 * chance of any run of consecutive ranks is right to within 10^-9.
 *
 * A bucket's keys are evenly spaced over the whole range, so scattering takes one multiplication.
 * The keys start as the residue classes of an odd modulus. Each class is cut into the three of
 * thrice that modulus; two of them, at random, become the next less popular buckets, and the third
 * is cut again. No stride is even, which would crowd popular keys into a few sets of a cache.
 */
#ifndef CONTEND_WORKLOADS_RANDOM_ZIPF_H
#define CONTEND_WORKLOADS_RANDOM_ZIPF_H

#include "workloads/random/random.h"

#include <stddef.h>

struct zipf;

/* The key of rank r, from 0 to size - 1, is drawn in proportion to (r + 1) ^ -skew. The seed says
 * which key below the size has which rank. Release it with zipf_free. */
struct zipf *zipf_new(uint64_t size, double skew, uint64_t seed);
/* The same law, where each key is its rank. */
struct zipf *zipf_of_ranks(uint64_t size, double skew);
void zipf_free(struct zipf *zipf);
void zipf_draw(const struct zipf *zipf, struct random *random, uint64_t *keys, size_t count);

#endif
