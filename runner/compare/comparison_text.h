/* A comparison for the terminal, and as compare.csv. */
#ifndef CONTEND_RUNNER_COMPARE_COMPARISON_TEXT_H
#define CONTEND_RUNNER_COMPARE_COMPARISON_TEXT_H

#include "runner/compare/comparison.h"

void comparison_print(const struct comparison *comparison);

/* The heading, to which comparison_csv_add appends rows. */
GString *comparison_csv_new(void);
void comparison_csv_add(GString *table, const struct comparison *comparison);

#endif
