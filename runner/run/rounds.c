#include "runner/run/rounds.h"

#include "runner/run/heats.h"
#include "runner/run/profile_text.h"
#include "runner/run/result_file.h"
#include "runner/run/turn_taking.h"
#include "runner/store/columns.h"
#include "workloads/driver/clock.h"
#include "workloads/driver/metering_keys.h"

#include <math.h>

/* Beyond its duration. Only a hang should reach it, also on a slow machine. */
#define DEFAULT_TIMEOUT_SECONDS 600
/* What spoils three attempts in a row is taken to last. */
#define MOST_RERUNS 2
/* A smaller loss causes no rerun. One slice of the scheduler is a large share of a very short
 * trial, and in a heat of many trials the next attempt would lose one too. */
#define LEAST_LOSS_SECONDS 5e-3

/* What makes an attempt worth another. Each is a share of the time, or 0 if it is within its bound.
 */
struct trouble {
    double load;   /* that other work took */
    double change; /* in a second state of the machine */
};

struct heat {
    struct run *run;
    struct round_trial **trials;
    unsigned count;
    struct trouble kept; /* that of its best attempt so far */
};

static enum exit_status record(struct run *run, const struct planned_trial *trial,
                               const struct trial_report *report, struct error *error) {
    if (report->status == TRIAL_NOT_RUN) {
        run->not_run++;
        run->why_not_run = report->note;
        progress_end_trial(run->progress, trial, report);
        return EXIT_ALL_WELL;
    }
    struct outcome outcome = {run->options, &run->machine, trial, report};
    const GPtrArray *cases = trial->configuration->cases;
    for (unsigned i = 0; i < cases->len; i++) {
        const struct planned_case *planned_case = cases->pdata[i];
        if (!case_lacks(planned_case, trial, &run->folder.finished))
            continue;
        if (!result_file_append(run->folder.path, planned_case, &outcome, error) ||
            !profile_text_append(run->folder.path, planned_case, &outcome, error))
            return EXIT_FAILED;
        finished_trials_add(&run->folder.finished, planned_case, trial);
    }
    progress_end_trial(run->progress, trial, report);
    run->finished++;
    run->failed += report->status != TRIAL_OK && report->status != TRIAL_SKIPPED;
    return EXIT_ALL_WELL;
}

static enum exit_status skip(struct run *run, const struct round_trial *trial,
                             struct error *error) {
    g_autofree struct trial_report *report = g_new0(struct trial_report, 1);
    report->status = TRIAL_SKIPPED;
    report->note = trial->lack;
    // NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the analyzer overlooks g_autofree
    return record(run, &trial->planned, report, error);
}

/* That of the most disturbed trial, if it is worth another attempt; or else 0. */
static double worst_disturbance(const struct heat *heat, const struct trial_report *reports) {
    double worst = 0;
    for (unsigned i = 0; i < heat->count; i++) {
        const struct round_trial *trial = heat->trials[i];
        double disturbance = trial_disturbance(&reports[i]);
        if (!trial->has_failed && trial->planned.configuration->point->workload->timing &&
            disturbance > MOST_DISTURBANCE && reports[i].lost_seconds > LEAST_LOSS_SECONDS)
            worst = fmax(worst, disturbance);
    }
    return worst;
}

/* A heat in which the state changed is of no use beside others, and one under load is of some. */
static bool is_less_trouble(struct trouble first, struct trouble second) {
    if ((first.change > 0) != (second.change > 0))
        return second.change > 0;
    return first.load != second.load ? first.load < second.load : first.change < second.change;
}

/* All of the heat run again together, so that they still share their drift. Which attempt is kept
 * depends on its trouble alone, never on its results. */
static bool attempt(struct heat *heat) {
    struct run *run = heat->run;
    g_autofree struct trial_request *requests = g_new0(struct trial_request, heat->count);
    g_autofree struct trial_report *reports = g_new0(struct trial_report, heat->count);
    g_autofree struct trial_process *processes = g_new0(struct trial_process, heat->count);
    for (unsigned i = 0; i < heat->count; i++) {
        run_write_request(run, &heat->trials[i]->planned, &requests[i]);
        requests[i].in_turns = heat->count > 1;
        requests[i].is_watched = run->watch.cpus > 1 && run->machine.is_probed;
        /* A structure that falls behind a rate gets twice the time. */
        double usual =
            DEFAULT_TIMEOUT_SECONDS + metering_least_seconds(&requests[i].settings) *
                                          (metering_steps(&requests[i].settings) > 0 ? 2 : 1);
        processes[i] = (struct trial_process){
            &requests[i], &reports[i], run->options->timeout > 0 ? run->options->timeout : usual,
            .state = heat->trials[i]->has_failed ? PROCESS_ENDED : PROCESS_UNSTARTED};
        if (heat->trials[i]->has_failed)
            reports[i] = *heat->trials[i]->kept;
    }
    bool whole = processes_take_turns(processes, heat->count, &run->watch);
    struct heat_state seen = state_watch_sum_up(&run->watch);
    for (unsigned i = 0; i < heat->count; i++)
        heat->trials[i]->has_failed |=
            processes[i].state == PROCESS_ENDED && reports[i].status != TRIAL_OK;
    struct trouble trouble = {worst_disturbance(heat, reports),
                              seen.change > MOST_STATE_CHANGE ? seen.change : 0};
    bool is_best = whole && is_less_trouble(trouble, heat->kept);
    for (unsigned i = 0; i < heat->count; i++) {
        struct round_trial *trial = heat->trials[i];
        if (processes[i].state == PROCESS_ENDED && (trial->has_failed || !trial->kept || is_best)) {
            g_free(trial->kept);
            trial->kept = g_memdup2(&reports[i], sizeof reports[i]);
            trial->kept->heat = seen;
        }
    }
    heat->kept = is_best ? trouble : heat->kept;
    return whole;
}

/* Under a load that lasts, further attempts would only take time. */
static void note_load(struct run *run, double disturbance) {
    run->is_under_load = disturbance > 0;
    if (!run->is_under_load || run->has_warned_of_load)
        return;
    run->has_warned_of_load = true;
    progress_say(run->progress,
                 "Warning: other work keeps taking the processors (%.0f%% of a trial's time). Stop "
                 "it, keep it to other processors with taskset, or use a machine of your own. "
                 "Meanwhile trials are not run again; their column disturbance marks them.",
                 100 * disturbance);
}

static bool is_worth_another_attempt(const struct heat *heat) {
    return !heat->run->is_under_load &&
           (heat->kept.load > 0 || (heat->kept.change > 0 && !heat->run->is_restless));
}

static void announce_rerun(const struct heat *heat) {
    g_autofree char *name = planned_trial_describe(&heat->trials[0]->planned);
    g_autofree char *cause =
        heat->kept.load > 0
            ? g_strdup_printf("Disturbed (%.0f%% of a trial's time)", 100 * heat->kept.load)
            : g_strdup("The machine's state changed");
    progress_say(heat->run->progress, "%s, so run again: %s%s", cause, name,
                 heat->count > 1 ? " and its rivals" : "");
}

static bool run_until_undisturbed(struct heat *heat) {
    struct run *run = heat->run;
    unsigned reruns = 0;
    bool whole = attempt(heat);
    for (; whole && is_worth_another_attempt(heat) && reruns < MOST_RERUNS; reruns++) {
        if (run->options->verbose)
            announce_rerun(heat);
        whole = attempt(heat);
    }
    for (unsigned i = 0; i < heat->count; i++)
        if (heat->trials[i]->kept)
            heat->trials[i]->kept->reruns = reruns;
    /* A trial too short to be disturbed does not show that the load is gone. */
    const struct trial_report *first = heat->trials[0]->kept;
    bool has_shown = heat->kept.load > 0 ||
                     (first && first->watched_seconds > LEAST_LOSS_SECONDS / MOST_DISTURBANCE);
    if (whole && has_shown)
        note_load(run, heat->kept.load);
    run->is_restless = heat->kept.change > 0;
    return whole;
}

/* What the anchor showed in one heat. */
struct anchor_reading {
    double speed; /* NAN if it has none */
    struct heat_state heat;
};

static struct anchor_reading read_anchor(const struct round_trial *anchor) {
    const struct trial_report *report = anchor ? anchor->kept : NULL;
    if (!report || report->status != TRIAL_OK)
        return (struct anchor_reading){.speed = NAN};
    return (struct anchor_reading){(double)report->rows[0].operations / report->rows[0].seconds,
                                   report->heat};
}

/* In another state each structure has a speed of its own, of which the anchor says nothing. */
static double speed_against(struct anchor_reading later, struct anchor_reading first) {
    bool is_probed = later.heat.state.handoff_ns > 0 || first.heat.state.handoff_ns > 0;
    bool is_alike = states_are_alike(later.heat.state, first.heat.state) &&
                    fmax(later.heat.change, first.heat.change) <= MOST_STATE_CHANGE;
    return is_alike || !is_probed ? later.speed / first.speed : NAN;
}

/* The anchor has its rows from the first heat alone. */
static enum exit_status record_heat(const struct heat *heat, unsigned number, double anchor_speed,
                                    struct error *error) {
    for (unsigned i = 0; i < heat->count; i++) {
        const struct round_trial *trial = heat->trials[i];
        if (trial->kept && trial->heat == number) {
            trial->kept->anchor_speed = isfinite(anchor_speed) ? anchor_speed : 0;
            if (record(heat->run, &trial->planned, trial->kept, error) != EXIT_ALL_WELL)
                return EXIT_FAILED;
        }
    }
    return EXIT_ALL_WELL;
}

/* Its row stands beside those of the first heat, so that the folder shows the failure. */
static enum exit_status record_failed_anchor(struct run *run, const struct round_trial *anchor,
                                             struct error *error) {
    struct outcome outcome = {run->options, &run->machine, &anchor->planned, anchor->kept};
    const GPtrArray *cases = anchor->planned.configuration->cases;
    for (unsigned i = 0; anchor->kept->status != TRIAL_NOT_RUN && i < cases->len; i++)
        if (case_lacks(cases->pdata[i], &anchor->planned, &(struct finished_trials){0}) &&
            !result_file_append(run->folder.path, cases->pdata[i], &outcome, error))
            return EXIT_FAILED;
    return EXIT_ALL_WELL;
}

/* The first heat sets `first`. */
static enum exit_status run_heat(struct run *run, const struct round *round, unsigned number,
                                 struct anchor_reading *first, struct error *error) {
    const struct round_trial *anchor = round->anchor;
    g_autoptr(GPtrArray) chosen = g_ptr_array_new();
    for (struct round_trial *each = round->trials; each < round->trials + round->count; each++)
        if (!each->is_too_large && (each->heat == number || each == anchor))
            g_ptr_array_add(chosen, each);
    if (chosen->len == 0)
        return EXIT_ALL_WELL;
    struct heat heat = {
        run, (struct round_trial **)chosen->pdata, chosen->len, {INFINITY, INFINITY}};
    progress_begin_trials(run->progress, &heat.trials[0]->planned, heat.count);
    bool whole = run_until_undisturbed(&heat);

    if (number == 0)
        *first = read_anchor(anchor);
    double anchor_speed = number > 0 ? speed_against(read_anchor(anchor), *first) : NAN;
    enum exit_status status = record_heat(&heat, number, anchor_speed, error);
    if (status == EXIT_ALL_WELL && anchor && number > 0 && anchor->has_failed) {
        status = record_failed_anchor(run, anchor, error);
        g_autofree char *name = planned_trial_describe(&anchor->planned);
        progress_say(run->progress, "%s failed as an anchor: %s", name, anchor->kept->note.text);
        run->failed++;
    }
    for (unsigned i = 0; i < heat.count; i++) {
        g_clear_pointer(&heat.trials[i]->kept, g_free);
        heat.trials[i]->has_failed = false;
    }
    return status == EXIT_ALL_WELL && !whole ? EXIT_INTERRUPTED : status;
}

static uint64_t largest_timed_team(const struct planned_trial *trials, unsigned count) {
    uint64_t threads = 0;
    for (unsigned i = 0; i < count; i++) {
        const struct point *point = trials[i].configuration->point;
        if (point->workload->timing != NOT_TIMED && !point->is_simulated)
            threads = MAX(threads, point->settings.threads);
    }
    return threads;
}

static enum exit_status run_round(struct run *run, const struct planned_trial *trials,
                                  unsigned count, struct error *error) {
    struct round round;
    enum exit_status status =
        round_arrange(&round, run, trials, count) ? EXIT_ALL_WELL : EXIT_INTERRUPTED;
    for (unsigned i = 0; i < round.count && status == EXIT_ALL_WELL; i++)
        if (round.trials[i].is_too_large)
            status = skip(run, &round.trials[i], error);
    struct anchor_reading first = {.speed = NAN};
    state_watch_follow(&run->watch, largest_timed_team(trials, count));
    for (unsigned heat = 0; heat < round.heats && status == EXIT_ALL_WELL; heat++)
        status = run_heat(run, &round, heat, &first, error);
    round_clear(&round);
    return status;
}

enum exit_status rounds_run(struct run *run, const GArray *trials, struct error *error) {
    enum exit_status status = EXIT_ALL_WELL;
    for (unsigned first = 0, count; first < trials->len && status == EXIT_ALL_WELL;
         first += count) {
        if (run->deadline > 0 && clock_seconds() > run->deadline)
            break;
        count = trials_in_round(trials, first);
        status = run_round(run, &g_array_index(trials, struct planned_trial, first), count, error);
    }
    if (status == EXIT_INTERRUPTED)
        error_set(error, "interrupted");
    return status;
}
