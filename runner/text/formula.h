/* Arithmetic on the columns of a row, such as "ops / seconds / 1e6": numbers, columns, + - * / ^,
 * parentheses, sqrt() and log2(). */
#ifndef CONTEND_RUNNER_TEXT_FORMULA_H
#define CONTEND_RUNNER_TEXT_FORMULA_H

#include "workloads/error/error.h"

#include <glib.h>

struct expression {
    char *text;
    GArray *steps; /* in postfix order */
};

/* `columns` ends with NULL. */
struct expression *expression_parse(const char *text, const char *const *columns,
                                    struct error *error);
void expression_free(struct expression *expression);
typedef struct expression Expression; /* for g_autoptr */
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Expression, expression_free)

/* `columns` are those with which it was parsed. */
bool expression_uses(const struct expression *expression, const GPtrArray *columns,
                     const char *name);

/* `numbers` has an array of doubles for each of those columns. */
double expression_value(const struct expression *expression, const GPtrArray *numbers,
                        unsigned row);

#endif
