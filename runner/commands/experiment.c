#include "runner/commands/experiment.h"

#include "runner/plan/shard.h"
#include "runner/report/report.h"
#include "runner/run/output_folder.h"
#include "runner/run/progress.h"
#include "runner/run/result_file.h"
#include "runner/run/trial_process.h"
#include "workloads/driver/process_memory.h"
#include "workloads/random/random.h"

#include <inttypes.h>

#define DEFAULT_TIMEOUT_SECONDS 600

struct run {
    const struct options *options;
    struct machine machine;
    struct plan plan;
    struct output_folder folder;
    unsigned planned; /* counting those that an earlier run finished */
    unsigned finished, failed;
};

static void print_notes(const struct run *run) {
    for (size_t i = 0; trial_overruled_variables[i]; i++)
        if (g_getenv(trial_overruled_variables[i]))
            fprintf(stderr,
                    "Note: %s is set. Trials run without it, since the runner sizes and "
                    "pins their threads itself.\n",
                    trial_overruled_variables[i]);
    if (run->machine.quota < run->machine.cpu_count)
        fprintf(stderr,
                "Note: a cgroup allows only %g processors' worth of time, so threads "
                "beyond that will be throttled.\n",
                run->machine.quota);
    if (run->plan.trials->len == 0)
        fprintf(stderr, "Note: this shard is empty, since the plan splits into fewer parts.\n");
    for (unsigned i = 0; i < run->plan.left_out->len; i++)
        fprintf(stderr, "Left out of %s\n", (char *)run->plan.left_out->pdata[i]);
}

static void print_heading(const struct run *run, FILE *out) {
    const struct machine *machine = &run->machine;
    fprintf(out, "%u trial%s%s on %s: %u processor%s, --pin %s, --seed %" PRIu64 "\n",
            run->plan.trials->len, run->plan.trials->len == 1 ? "" : "s",
            run->options->quick ? " at the quick scale" : "", machine->name, machine->cpu_count,
            machine->cpu_count == 1 ? "" : "s", pin_policy_names[run->options->pin],
            run->options->seed);
}

static void print_trials(const struct run *run) {
    print_heading(run, stdout);
    for (unsigned i = 0; i < run->plan.trials->len; i++) {
        const struct planned_trial *trial =
            &g_array_index(run->plan.trials, struct planned_trial, i);
        const struct point *point = trial->contestant->point;
        g_autofree char *name = planned_trial_describe(trial);
        printf("%s [%s] ", name, point->parameters);
        if (run->options->pin == PIN_NONE)
            printf("not pinned");
        else
            for (uint64_t thread = 0; thread < point->settings.threads; thread++)
                printf("%s%u", thread ? "," : "on CPUs ",
                       machine_cpu_of_thread(&run->machine, thread));
        puts(point->settings.threads > machine_processors(&run->machine) ? " (oversubscribed)"
                                                                         : "");
    }
}

static void write_request(const struct run *run, const struct planned_trial *trial,
                          struct trial_request *request) {
    const struct point *point = trial->contestant->point;
    *request = (struct trial_request){.settings = point->settings,
                                      .seed = random_derive(run->options->seed, trial->repeat),
                                      .counter_count = g_strv_length(point->counters),
                                      .pinned = run->options->pin != PIN_NONE};
    g_strlcpy(request->plugin_path, trial->contestant->plugin->path, sizeof request->plugin_path);
    g_strlcpy(request->workload, point->workload->name, sizeof request->workload);
    for (unsigned i = 0; i < request->counter_count; i++)
        g_strlcpy(request->counters[i], point->counters[i], sizeof request->counters[i]);
    for (uint64_t thread = 0; thread < point->settings.threads; thread++)
        request->cpu_of_thread[thread] = machine_cpu_of_thread(&run->machine, thread);
}

/* Fills in the report if the trial would not fit in memory. */
static bool must_skip(const struct contestant *contestant, struct trial_report *report) {
    const struct point *point = contestant->point;
    uint64_t available = machine_available_bytes();
    if (!point->workload->bytes_needed || !available)
        return false;
    uint64_t needed =
        point->workload->bytes_needed(&point->settings, contestant->plugin->descriptor);
    if (needed <= available)
        return false;
    *report = (struct trial_report){.status = TRIAL_SKIPPED};
    error_set(&report->note, "needs about %.1f GB of memory, and %.1f GB are available",
              (double)needed / 1e9, (double)available / 1e9);
    return true;
}

static enum exit_status run_trial(struct run *run, const struct planned_trial *trial,
                                  struct progress *progress, struct error *error) {
    static struct trial_request request;
    static struct trial_report report;
    write_request(run, trial, &request);
    double timeout = run->options->timeout > 0
                         ? run->options->timeout
                         : DEFAULT_TIMEOUT_SECONDS + request.settings.duration;
    progress_begin_trial(progress, trial);
    if (!must_skip(trial->contestant, &report) && !trial_process_run(&request, timeout, &report)) {
        error_set(error, "interrupted");
        return EXIT_INTERRUPTED;
    }
    struct outcome outcome = {run->options, run->machine.name, trial, &report};
    const GPtrArray *sweeps = trial->contestant->sweeps;
    for (unsigned i = 0; i < sweeps->len; i++) {
        const struct sweep *sweep = sweeps->pdata[i];
        if (sweep_lacks(sweep, trial, &run->folder.finished) &&
            !result_file_append(run->folder.path, sweep, &outcome, error))
            return EXIT_FAILED;
    }
    progress_end_trial(progress, trial, &report);
    run->finished++;
    run->failed += report.status != TRIAL_OK && report.status != TRIAL_SKIPPED;
    return EXIT_ALL_WELL;
}

static enum exit_status run_trials(struct run *run, struct error *error) {
    enum exit_status status = EXIT_ALL_WELL;
    const GArray *trials = run->plan.trials;
    struct progress *progress = progress_new(&run->plan);
    for (unsigned i = 0; i < trials->len && status == EXIT_ALL_WELL; i++)
        status = run_trial(run, &g_array_index(trials, struct planned_trial, i), progress, error);
    progress_free(progress);
    if (status != EXIT_ALL_WELL) {
        struct error cause = *error;
        g_autofree char *quoted = g_shell_quote(run->folder.path);
        error_set(error,
                  "%s; the %u finished trials of %u are kept in %s. --report shows them, and the "
                  "same command with --resume --output %s runs the rest",
                  cause.text, run->finished, run->planned, run->folder.path, quoted);
    }
    return status;
}

static enum exit_status present(const struct run *run, struct error *error) {
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (unsigned i = 0; i < run->plan.experiments->len; i++) {
        const struct experiment *experiment = run->plan.experiments->pdata[i];
        if (result_file_exists(run->folder.path, experiment))
            g_ptr_array_add(names, experiment->name);
    }
    g_ptr_array_add(names, NULL);
    struct showing showing = {(const char *const *)names->pdata, !run->options->no_plots, stdout};
    if (names->len > 1 && !report_folder(run->folder.path, showing, error)) {
        error_prefix(error, "the rows are kept in %s, but", run->folder.path);
        return EXIT_FAILED;
    }
    if (run->failed == 0)
        return EXIT_ALL_WELL;
    error_set(error, "%u of %u trials failed; see the columns status and note in %s", run->failed,
              run->finished, run->folder.path);
    return EXIT_FAILED;
}

static void leave_out_finished(struct run *run) {
    run->planned = run->plan.trials->len;
    plan_keep_lacking(&run->plan, &run->folder.finished);
    run->finished = run->planned - run->plan.trials->len;
    run->failed = MIN(run->folder.finished.failed, run->finished);
    if (run->options->resume)
        fprintf(stderr, "%s holds %u of the %u trials.\n", run->options->output, run->finished,
                run->planned);
}

static enum exit_status dry_run(struct run *run, struct error *error) {
    if (run->options->resume &&
        !output_folder_preview(&run->folder, run->options, &run->plan, &run->machine, error))
        return EXIT_BAD_INPUT;
    leave_out_finished(run);
    print_trials(run);
    return EXIT_ALL_WELL;
}

static enum exit_status carry_out(struct run *run, struct error *error) {
    const struct options *options = run->options;
    if (options->shards)
        plan_keep_shard(&run->plan, options->shard, options->shards);
    print_notes(run);
    if (options->dry_run)
        return dry_run(run, error);
    trial_process_defer_interruptions();
    const struct experiment *first = run->plan.experiments->pdata[0];
    if (!output_folder_open(&run->folder, options->output,
                            run->plan.experiments->len == 1 ? first->name : NULL, error) ||
        !output_folder_prepare(&run->folder, options, &run->plan, &run->machine, error))
        return EXIT_BAD_INPUT;
    leave_out_finished(run);
    print_heading(run, stderr);
    enum exit_status status = run_trials(run, error);
    if (status != EXIT_ALL_WELL)
        return status;
    trial_process_allow_interruptions();
    return present(run, error);
}

enum exit_status experiment_command(const struct options *options, const struct catalog *catalog,
                                    struct error *error) {
    struct run run = {.options = options};
    enum exit_status status = EXIT_BAD_INPUT;
    if (machine_discover(&run.machine, options, error)) {
        if (plan_make(&run.plan, options, catalog, machine_processors(&run.machine), error))
            status = carry_out(&run, error);
        plan_release(&run.plan);
    }
    machine_release(&run.machine);
    output_folder_close(&run.folder);
    return status;
}
