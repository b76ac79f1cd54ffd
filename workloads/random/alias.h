/* Walker's alias method: one of many outcomes, by their weights, from one random number. The chance
 * of any set of outcomes is right to within 2^-32. */
#ifndef CONTEND_WORKLOADS_RANDOM_ALIAS_H
#define CONTEND_WORKLOADS_RANDOM_ALIAS_H

#include <stddef.h>
#include <stdint.h>

struct alias_column {
    uint32_t border;
    uint16_t outcomes[2]; /* for a toss from the border up, and for one below it */
};

/* A number's highest bits name a column, and its lower half is the toss. */
struct alias {
    unsigned shift;
    struct alias_column *columns; /* release with g_free */
};

/* Outcome i is the number i * scale, which must fit 16 bits. Some weight is above 0. */
struct alias alias_new(const double *weights, size_t count, size_t scale);

/* By indexing, because a branch here would be mispredicted. */
static inline size_t alias_pick(struct alias alias, uint64_t number) {
    const struct alias_column *column = &alias.columns[number >> alias.shift];
    return column->outcomes[(uint32_t)number < column->border];
}

#endif
