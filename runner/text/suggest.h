/* The error for a name that is not known. */
#ifndef CONTEND_RUNNER_TEXT_SUGGEST_H
#define CONTEND_RUNNER_TEXT_SUGGEST_H

#include "workloads/error/error.h"

/* Sets "unknown structure 'dcvb'; did you mean 'dcveb'?" from the NULL-terminated `known`, which
 * it lists when nothing is near. Returns false. */
bool fail_unknown(struct error *error, const char *kind, const char *name,
                  const char *const *known);

#endif
