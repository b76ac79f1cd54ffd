/* The different texts of a file's column, numbered from 0 as they first appear. */
#ifndef CONTEND_WORKLOADS_INPUT_STRING_SET_H
#define CONTEND_WORKLOADS_INPUT_STRING_SET_H

#include "workloads/input/string_table.h"

#include <glib.h>

#define MOST_DIFFERENT_STRINGS 200000000

struct string_set {
    GStringChunk *texts;
    GHashTable *numbers;
    GArray *strings; /* of struct contend_bytes, each followed by a zero byte */
    uint64_t bytes, bytes_at_next_look;
};

struct string_set string_set_new(void);
void string_set_release(struct string_set *set);
bool string_set_add(struct string_set *set, const char *text, uint32_t *number,
                    struct error *error);

static inline const struct contend_bytes *string_set_strings(const struct string_set *set) {
    return (const void *)set->strings->data;
}

#endif
