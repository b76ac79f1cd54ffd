/* The folder that a run writes to. */
#ifndef CONTEND_RUNNER_RUN_OUTPUT_FOLDER_H
#define CONTEND_RUNNER_RUN_OUTPUT_FOLDER_H

#include "runner/run/machine.h"
#include "runner/run/resume.h"
#include "runner/store/folder_lock.h"

/* All zeros is one that is closed. */
struct output_folder {
    char *path;
    struct folder_lock lock;
    struct finished_trials finished; /* before this run, which only --resume allows */
};

/* Makes and locks `given`, or if that is NULL a new folder under results/ whose name ends with
 * `subject`, which may be NULL. Call output_folder_close whether or not this succeeds. */
bool output_folder_open(struct output_folder *folder, const char *given, const char *subject,
                        struct error *error);
void output_folder_close(struct output_folder *folder);

/* Whether both paths lead to one file or folder. */
bool is_same_file(const char *first, const char *second);

/* Makes all files that the trials will need, overwriting no result. */
bool output_folder_prepare(struct output_folder *folder, const struct options *options,
                           const struct plan *plan, const struct machine *machine,
                           struct error *error);
/* For a dry run with --resume: finds the finished trials, and changes nothing. */
bool output_folder_preview(struct output_folder *folder, const struct options *options,
                           const struct plan *plan, const struct machine *machine,
                           struct error *error);

#endif
