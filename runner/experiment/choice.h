/* The values of one dimension that a claim is about. */
#ifndef CONTEND_RUNNER_EXPERIMENT_CHOICE_H
#define CONTEND_RUNNER_EXPERIMENT_CHOICE_H

#include "runner/store/results.h"

struct choice_item {
    char *text; /* for a name, a pattern in which '*' is any text */
    enum {
        ITEM_NAME,
        ITEM_RANGE,
        ITEM_LEAST,
        ITEM_MOST
    } kind;
    double low, high;
};

/* Of struct choice_item. Threads and sizes are counts, ranges such as 4..32, "least" or "most". */
GArray *choice_parse(const char *text, enum dimension by, struct error *error);

/* `least` and `most` are those of the sizes or thread counts among which `value` was measured. */
bool choice_item_matches(const struct choice_item *item, const char *value, double least,
                         double most);

#endif
