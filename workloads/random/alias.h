/* Walker's alias method: one of many outcomes, by their weights, from one random number. The chance
 * of any set of outcomes is right to within 2^-32. */
#ifndef CONTEND_WORKLOADS_RANDOM_ALIAS_H
#define CONTEND_WORKLOADS_RANDOM_ALIAS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* A column is four 16-bit parts, which as one word are its border: the upper half is the chance of
 * the second outcome, and the lower half, too small to matter there, holds both outcomes. */
#define ALIAS_PARTS 4
#define ALIAS_OUTCOMES_AT (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 0 : 2)

struct alias {
    uint64_t mask;   /* leaves of a number the index of a column's first part */
    uint16_t *parts; /* release with g_free */
};

/* Outcome i is the number i * scale, which must fit 16 bits. Some weight is above 0. */
struct alias alias_new(const double *weights, size_t count, size_t scale);

/* By indexing, because a branch here would be mispredicted. */
static inline size_t alias_pick(struct alias alias, uint64_t number) {
    uint64_t column = number & alias.mask, border;
    memcpy(&border, alias.parts + column, sizeof border);
    return alias.parts[column + (number < border) + ALIAS_OUTCOMES_AT];
}

#endif
