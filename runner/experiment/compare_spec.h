/* The value by which two runs of an experiment are compared: `y` of its [compare] section. */
#ifndef CONTEND_RUNNER_EXPERIMENT_COMPARE_SPEC_H
#define CONTEND_RUNNER_EXPERIMENT_COMPARE_SPEC_H

#include "runner/text/formula.h"
#include "runner/text/ini_file.h"

/* `experiment` may be NULL. `measures` are the names that the formula may use. */
struct formula *compare_spec_read(const struct ini_file *experiment, const GPtrArray *measures,
                                  struct error *error);
/* Refuses a mistake before anything is measured. `columns` ends with NULL. */
bool compare_spec_verify(const struct ini_file *experiment, const char *const *columns,
                         struct error *error);

#endif
