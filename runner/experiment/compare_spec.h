/* The value by which two runs of an experiment are compared: `y` of its [compare] section. */
#ifndef CONTEND_RUNNER_EXPERIMENT_COMPARE_SPEC_H
#define CONTEND_RUNNER_EXPERIMENT_COMPARE_SPEC_H

#include "runner/experiment/spec_keys.h"

extern const struct parameter *const compare_keys[];

/* `experiment` may be NULL. `measures` are the names that the formula may use. */
struct formula *compare_spec_read(const struct ini_file *experiment, const GPtrArray *measures,
                                  struct error *error);

#endif
