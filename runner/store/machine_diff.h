/* The facts of machine.json that describe the machine and the build, as lines to show or compare.
 */
#ifndef CONTEND_RUNNER_STORE_MACHINE_DIFF_H
#define CONTEND_RUNNER_STORE_MACHINE_DIFF_H

#include <glib.h>
#include <jansson.h>

/* The facts that can change a measurement or name a machine, as an object of texts with names
 * such as "cpu.model". `record` may be NULL. */
json_t *machine_telling_facts(const json_t *record);

/* A line such as "kernel: 6.1 against 6.8" for each fact in which two such objects differ. */
GPtrArray *machine_differences(json_t *first, json_t *second);

/* A sentence, with the remedy, if the processors change their frequency; or NULL. For g_free. */
char *machine_scaling_warning(const json_t *record);

/* The commands that filled the folder, each an object with "command" and "started". */
json_t *machine_runs(const json_t *record);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_t, json_decref)

#endif
