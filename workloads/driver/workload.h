/* A kind of workload: its keys, its columns, and how it runs a trial. */
#ifndef CONTEND_WORKLOADS_DRIVER_WORKLOAD_H
#define CONTEND_WORKLOADS_DRIVER_WORKLOAD_H

#include "workloads/driver/result_column.h"
#include "workloads/driver/trial.h"

/* A file of the user's that trials read. */
struct workload_input {
    char path[PATH_MAX];
    char summary[512]; /* what it was read as */
    char checksum[65]; /* of the content that was read, in hexadecimal */
};

#define MOST_INPUTS 32

enum timing {
    NOT_TIMED, /* it is there for what it counts or weighs */
    TIMED_WHOLE,
    TIMED_IN_TURNS
};

struct workload {
    const char *name;
    const char *summary;
    enum contend_interface interface;
    enum timing timing;
    bool can_be_simulated; /* its threads wait for each other only by the team's functions */
    /* A rival that is part of the workload, and so has no interface, operations or file. It is
     * named like a structure, and `run` gets this descriptor. May be NULL. */
    const struct contend_plugin *baseline;

    const struct parameter *const *parameters;
    const struct result_column *columns; /* beyond those of every result file */
    /* Of its rows, beyond `all`, and then NULL; one that ends with '-' takes a number. May be NULL.
     */
    const char *const *phases;

    /* The number of threads if the experiment gives none; NULL for one. */
    uint64_t (*default_threads)(const struct settings *settings);
    /* Reads the files that the settings name, before `verify`, and describes each. An error names
     * the file. NULL if there never are any. */
    bool (*read_inputs)(const struct settings *settings, struct workload_input inputs[MOST_INPUTS],
                        unsigned *count, struct error *error);
    /* Fills in the settings that follow from such a file, and not from a key. May be NULL. */
    bool (*complete)(struct settings *settings, struct error *error);
    /* Sets the size that takes all of such a file, or 0 if the settings name none. May be NULL. */
    bool (*size_of_input)(const struct settings *settings, uint64_t *size, struct error *error);
    /* Refuses settings that contradict each other. */
    bool (*verify)(const struct settings *settings, struct error *error);
    /* Refuses a structure that lacks what the settings ask of it; NULL if any will do. */
    bool (*admits)(const struct settings *settings, const struct contend_plugin *plugin,
                   struct error *error);
    /* Whether the settings are meant for structures of this one's kind. One that is admitted all
     * the same sits out if another case is meant for it. May be NULL. */
    bool (*is_meant_for)(const struct settings *settings, const struct contend_plugin *plugin);
    /* Refuses a structure that cannot serve so many threads; it sits those trials out. May be NULL.
     */
    bool (*admits_threads)(const struct settings *settings, const struct contend_plugin *plugin,
                           struct error *error);
    /* About how much memory a trial takes; one that would not fit is skipped. May be NULL. */
    uint64_t (*bytes_needed)(const struct settings *settings, const struct contend_plugin *plugin);
    /* On top of that, where only trying can tell. `miniature` sets the zeroed `small`, and
     * returns how many times as large the trial is, or 0 if it is too small to matter. `weigh` gets
     * those settings in a process of its own, and returns the bytes that they take. */
    double (*miniature)(const struct settings *settings, struct settings *small);
    uint64_t (*weigh)(const struct trial_request *request, const struct contend_plugin *plugin);
    /* About how many calls a trial makes, set-up included, for a guess of its time. NULL if that
     * is its length, or four for each of `size`. */
    double (*calls_made)(const struct settings *settings);
    /* Returns false, with the reason in the report's note, if the trial is not valid. */
    bool (*run)(const struct trial_request *request, const struct contend_plugin *plugin,
                struct trial_report *report);
};

/* Loads the plugin and runs the workload in this process. */
void workload_run(const struct workload *workload, const struct trial_request *request,
                  struct trial_report *report);
/* What the plugin wrote while it was loaded, if that is more than a language's runtime does. */
uint64_t workload_bytes_taken_at_load(void);
/* As `calls_made`, for any workload. */
double workload_calls(const struct workload *workload, const struct settings *settings);

#endif
