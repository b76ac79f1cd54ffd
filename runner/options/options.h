/* The command line. */
#ifndef CONTEND_RUNNER_OPTIONS_OPTIONS_H
#define CONTEND_RUNNER_OPTIONS_OPTIONS_H

#include "runner/installation/source_plugin.h"
#include "runner/text/ini_file.h"
#include "workloads/driver/memory_policy.h"
#include "workloads/driver/placement.h"

#include <stdint.h>
#include <stdio.h>

#define DEFAULT_SEED 1

enum runner_action {
    ACTION_NONE,
    ACTION_EXPERIMENT,
    ACTION_CHECK,
    ACTION_PROFILE,
    ACTION_REPORT,
    ACTION_COMPARE,
    ACTION_REDRAW,
    ACTION_LIST,
    ACTION_HELP,
    ACTION_VERSION
};

enum memory_model {
    MODEL_C11,
    MODEL_SC
};

/* The strings point into `arguments`, but for those of `plugins` and `additions`. */
struct options {
    char **arguments;
    enum runner_action action;
    GPtrArray *subjects; /* the action's experiments, structures or folders */
    GPtrArray *plugins;
    struct build_additions additions;
    struct ini_section *overrides; /* of [experiment] keys */
    const char *machine, *output, *replay, *scenario, *only, *skip, *under, *case_name;
    uint64_t seed;
    double timeout, duration, budget; /* 0 if not given */
    enum pin_policy pin;
    enum memory_policy memory;
    bool has_memory;        /* or else the machine decides */
    unsigned shard, shards; /* from 1; both 0 for the whole plan */
    enum memory_model model;
    unsigned paper_widths; /* a bit for each enum paper_width */
    bool gate, fail_fast, quick, dry_run, join, no_plots, resume, strict, verbose;
};

/* Call options_release whether or not this succeeds. */
bool options_parse(char **arguments, struct options *options, struct error *error);
void options_release(struct options *options);
/* Whether a subject of --check or --profile is a user's file, and not a list of names. */
bool options_names_file(const char *subject);
void options_print_help(FILE *out);

#endif
