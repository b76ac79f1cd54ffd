/* machine.json and topology.xml: what a run was measured on, without a host's or user's name. */
#ifndef CONTEND_RUNNER_RUN_MACHINE_RECORD_H
#define CONTEND_RUNNER_RUN_MACHINE_RECORD_H

#include "runner/run/machine.h"

#include <jansson.h>

/* The machine and the build, as yet without a run. */
json_t *machine_record_new(const struct machine *machine);
void machine_record_add_run(json_t *record, const struct options *options);
bool machine_record_write(const char *folder, const json_t *record, const struct machine *machine,
                          struct error *error);

#endif
