/* One case of an experiment, read and verified: what it measures, and over which values. */
#ifndef CONTEND_RUNNER_PLAN_PLANNED_CASE_H
#define CONTEND_RUNNER_PLAN_PLANNED_CASE_H

#include "runner/experiment/experiment.h"
#include "runner/installation/catalog.h"

/* Hours of starting processes alone, so more is taken for a slip in a range. */
#define MOST_TRIALS 1000000

/* What the command line and the machine say about every case of a run. */
struct case_context {
    const struct catalog *catalog;
    const struct ini_section *overrides;
    unsigned processors;
    bool quick;
    /* Whether to leave out, and not refuse, a structure or a thread count that an experiment cannot
     * take. A peer that a file names and that is not built is always left out. */
    bool lenient;
    GPtrArray *left_out; /* gets a line about each */
    /* Of one socket, and of the machine; 0 if that is not known. */
    unsigned socket_cores, cores;
};

struct planned_case {
    const struct experiment *experiment;
    const char *name;
    GArray *points;        /* of struct settings: one for each number of threads and size */
    GPtrArray *structures; /* of struct loaded_plugin */
    uint64_t repeats;
    bool may_add_repeats; /* where a claim is open */
    bool takes_turns;
    GArray *inputs; /* of struct workload_input */
};

struct planned_case *planned_case_read(const struct experiment *experiment, const char *case_name,
                                       const struct case_context *context, struct error *error);
void planned_case_free(struct planned_case *planned_case);
/* Adds a line to those of `left_out`, unless it is there. */
void planned_case_note_left_out(const struct planned_case *planned_case, GPtrArray *lines,
                                const struct error *why);

/* The DIMENSION_BITs in which the points that its figures compare differ. */
unsigned planned_case_divides_across(const struct planned_case *planned_case);

#endif
