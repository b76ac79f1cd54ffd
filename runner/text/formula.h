/* Arithmetic on the columns of a row, such as "ops / seconds / 1e6": numbers, columns, + - * / ^,
 * parentheses, sqrt() and log2(). */
#ifndef CONTEND_RUNNER_TEXT_FORMULA_H
#define CONTEND_RUNNER_TEXT_FORMULA_H

#include "workloads/error/error.h"

#include <glib.h>

struct formula {
    char *text;
    GArray *steps; /* in postfix order */
};

/* `columns` ends with NULL. */
struct formula *formula_parse(const char *text, const char *const *columns, struct error *error);
void formula_free(struct formula *formula);
typedef struct formula Formula; /* for g_autoptr */
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Formula, formula_free)

/* `columns` are those with which it was parsed. */
bool formula_uses(const struct formula *formula, const GPtrArray *columns, const char *name);

/* `numbers` has an array of doubles for each of those columns. */
double formula_value(const struct formula *formula, const GPtrArray *numbers, unsigned row);

#endif
