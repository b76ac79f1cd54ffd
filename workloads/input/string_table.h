/* Keys of bytes, each known by its place: a number that says where the key lies in one text, and
 * how long it is. The text has the keys in their order, so places compare as their keys do. A zero
 * byte follows each key, so the place after a key's is that of the next possible string. */
#ifndef CONTEND_WORKLOADS_INPUT_STRING_TABLE_H
#define CONTEND_WORKLOADS_INPUT_STRING_TABLE_H

#include "workloads/input/fixed_input.h"

#include <contend/bytes_map.h>

#define PLACE_SIZE_BITS 16
#define LONGEST_STRING_KEY ((1 << PLACE_SIZE_BITS) - 2)

/* Without a text, the places are themselves keys of 64 bits. */
struct string_table {
    uint64_t count, longest, text_bytes;
    uint64_t *places;
    char *text;
};

static inline struct contend_bytes string_at(const char *text, uint64_t place) {
    return (struct contend_bytes){text + (place >> PLACE_SIZE_BITS),
                                  place % (1U << PLACE_SIZE_BITS)};
}

/* The places come in the order of `keys`, which must all differ. Release the table either way. */
bool string_table_build(struct string_table *table, const struct contend_bytes *keys,
                        uint64_t count, struct error *error);
void string_table_release(struct string_table *table);
/* What it takes in memory. */
uint64_t string_table_bytes(const struct string_table *table);

bool string_table_append(const struct string_table *table, struct fixed_input *input,
                         struct error *error);
/* Of the table that ends before this word of the input: its numbers alone, or all of it. */
bool string_table_survey(struct string_table *table, const struct fixed_input *input, uint64_t end,
                         struct error *error);
bool string_table_load(struct string_table *table, const struct fixed_input *input, uint64_t end,
                       struct error *error);

#endif
