/* machine.json, read back. */
#ifndef CONTEND_RUNNER_STORE_MACHINE_FILE_H
#define CONTEND_RUNNER_STORE_MACHINE_FILE_H

#include "workloads/error/error.h"

#include <jansson.h>

/* Of the whole result folder. */
#define FORMAT_VERSION 1

struct recorded_machine {
    json_t *record;           /* NULL if the folder has none */
    const char *name, *model; /* NULL if unknown */
    double allowed;           /* processors; 0 if unknown */
    double quota;             /* processors' worth of time; INFINITY if there is no known limit */
};

/* A folder without the file has an unknown machine. Clear it after a failure too. */
bool recorded_machine_read(const char *folder, struct recorded_machine *machine,
                           struct error *error);
void recorded_machine_clear(struct recorded_machine *machine);

/* The machine that measured an experiment: the folder's own, unless `--join` added it from another.
 * What these two return is borrowed from their argument. */
struct recorded_machine recorded_machine_of(const struct recorded_machine *machine,
                                            const char *experiment);
json_t *machine_record_of(json_t *record, const char *experiment);

/* The keys, seed, plugins and number of trials that an experiment was run with; NULL if unknown. */
json_t *machine_record_plan(const json_t *record, const char *experiment);
bool machine_record_save(const char *folder, const json_t *record, struct error *error);

#endif
