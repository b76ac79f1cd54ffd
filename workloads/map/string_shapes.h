/* Made-up keys of bytes, in the shapes that services have. A number has the same key in every
 * trial, and no two numbers share one. */
#ifndef CONTEND_WORKLOADS_MAP_STRING_SHAPES_H
#define CONTEND_WORKLOADS_MAP_STRING_SHAPES_H

#include "workloads/input/string_table.h"
#include "workloads/map/settings.h"

/* No such key is longer. */
#define LONGEST_MADE_UP_KEY 128

/* The places are those of the numbers below `count`. Release the table either way. */
bool string_shape_generate(struct string_table *table, enum key_shape shape, uint64_t count,
                           struct error *error);
/* The most that this takes for each key, on the way. */
double string_shape_bytes(enum key_shape shape);

#endif
