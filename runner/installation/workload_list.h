/* All workloads. workloads/meson.build lists their folders. */
#ifndef CONTEND_RUNNER_INSTALLATION_WORKLOAD_LIST_H
#define CONTEND_RUNNER_INSTALLATION_WORKLOAD_LIST_H

#include "workloads/driver/workload.h"

/* Ends with NULL. */
extern const struct workload *const workloads[];

/* NULL if there is none of that name. */
const struct workload *workload_find(const char *name);

#endif
