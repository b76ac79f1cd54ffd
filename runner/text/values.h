/* Values as people write them. An error names the value; the caller adds where it stood. */
#ifndef CONTEND_RUNNER_TEXT_VALUES_H
#define CONTEND_RUNNER_TEXT_VALUES_H

#include "workloads/error/error.h"

#include <glib.h>
#include <stdint.h>

/* 2000000, 2_000_000, 2e6, 2000k or 2M, from `least` to `most`. */
bool parse_count(const char *text, uint64_t least, uint64_t most, uint64_t *count,
                 struct error *error);
/* A finite decimal number. */
bool parse_number(const char *text, double *number, struct error *error);
/* 12.5 or 12.5%, from 0 to 100. */
bool parse_percentage(const char *text, double *percentage, struct error *error);
/* Over zero, in seconds unless it ends in ns, us, ms, s, min or h. */
bool parse_seconds(const char *text, double *seconds, struct error *error);
/* The position of `text` in the NULL-terminated `choices`, in any letter case. */
bool parse_choice(const char *text, const char *const *choices, unsigned *choice,
                  struct error *error);

/* The items between commas, without the spaces around them; to be released with g_strfreev. NULL
 * if there is none, or one is empty or repeated. */
char **parse_list(const char *text, struct error *error);
/* A list of `choices`, as a bit for each. */
bool parse_choices(const char *text, const char *const *choices, unsigned *bits,
                   struct error *error);
/* Appends to `counts` (of uint64_t) a list of counts and ranges, such as "1, 2, 4..100 by 4". */
bool parse_counts(const char *text, uint64_t least, uint64_t most, GArray *counts,
                  struct error *error);

/* Refuses a name that would be a formula in a spreadsheet, or break a line of output. */
bool verify_label(const char *label, struct error *error);

/* For sorting an array of names as people would: kary-9 before kary-16. */
int compare_names(const void *first, const void *second);

#endif
