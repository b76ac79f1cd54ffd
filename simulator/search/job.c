/* What becomes of a faulty execution: it is shrunk, tried without weak memory, and listed unless it
 * turns out to be a listed failure again. */
#include "simulator/search/job.h"

#include "simulator/search/search.h"
#include "simulator/search/shrink.h"
#include "simulator/search/timeline.h"

#include <stdio.h>

/* The search for a failure without weak memory, in a scenario that has been shrunk. */
#define STRONG_PREEMPTIONS 2
#define STRONG_EXECUTIONS 3000
#define STRONG_WORK 3000000

struct trial {
    struct scenario scenario;
    struct schedule schedule;
    struct symptom symptom;
};

void job_conclude(struct job *job, enum outcome outcome, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    job->result->outcome = outcome;
    vsnprintf(job->result->summary, sizeof job->result->summary, format, arguments);
    va_end(arguments);
}

static void set_strength(struct job *job, enum memory_strength strength) {
    executor_set_strength(job->executor,
                          job->subject->is_sequential ? STRENGTH_SEQUENTIAL : strength);
}

static const struct execution *run(struct job *job, const struct trial *trial, GArray *pauses) {
    executor_load(job->executor, &trial->scenario);
    return execute(job->executor, &trial->schedule, NULL, pauses);
}

/* Looks for the trial's failure in stronger memory: under its own schedule, and with `searches`
 * under others too. Gives the schedule that shows it, unless `schedule` is NULL. */
static bool shows_at_strength(struct job *job, const struct trial *trial,
                              enum memory_strength strength, bool searches,
                              struct schedule *schedule) {
    set_strength(job, strength);
    executor_seek(job->executor, &trial->symptom);
    const struct execution *found = run(job, trial, NULL);
    if (found->fault.kind == FAULT_NONE && searches)
        found = search_exhaustively(job->executor, &trial->schedule,
                                    &(struct exhaustion){.max_preemptions = STRONG_PREEMPTIONS,
                                                         .max_executions = STRONG_EXECUTIONS,
                                                         .max_work = STRONG_WORK});
    bool shows = found && symptom_recurs(&trial->symptom, &found->symptom);
    if (shows && schedule)
        *schedule = found->together.taken;
    executor_seek(job->executor, NULL);
    set_strength(job, STRENGTH_C11);
    return shows;
}

/* A race may come of weak orders without any stale load. */
static unsigned needs_of(struct job *job, const struct trial *trial, bool searches) {
    unsigned needs = trial->symptom.needs;
    if (!(needs & NEEDS_WEAK_MEMORY) && trial->symptom.kind != FAULT_DATA_RACE)
        return needs;
    return shows_at_strength(job, trial, STRENGTH_SEQUENTIAL, searches, NULL)
               ? needs & ~(unsigned)NEEDS_WEAK_MEMORY
               : needs | NEEDS_WEAK_MEMORY;
}

/* False if the failure does not come again. */
static bool take_symptom(struct job *job, struct trial *trial) {
    const struct execution *execution = run(job, trial, NULL);
    if (execution->fault.kind != FAULT_NONE)
        trial->symptom = execution->symptom;
    return execution->fault.kind != FAULT_NONE;
}

/* What has failed without a stale load is not made to depend on one. */
static void shrink_trial(struct job *job, struct trial *trial) {
    bool is_stale = trial->symptom.needs & NEEDS_WEAK_MEMORY;
    set_strength(job, is_stale ? STRENGTH_C11 : STRENGTH_FRESH);
    shrink(job->executor, &trial->scenario, &trial->schedule, trial->symptom.kind,
           &job->result->tally);
    set_strength(job, STRENGTH_C11);
    if (!take_symptom(job, trial) || !is_stale ||
        !shows_at_strength(job, trial, STRENGTH_FRESH, true, &trial->schedule))
        return;
    trial->symptom.needs &= ~(unsigned)NEEDS_WEAK_MEMORY;
    shrink_trial(job, trial);
}

/* The timeline lasts until the next execution. */
static struct timeline narrate(struct job *job, const struct trial *trial, GArray *pauses) {
    const struct execution *execution = run(job, trial, pauses);
    return (struct timeline){job->subject->model,
                             job->subject->plugin,
                             &execution->history,
                             execution->fault,
                             .frames = executor_frames(job->executor),
                             .pauses = pauses};
}

/* Returns whether it is new by its marks. */
static bool mark(struct job *job, const struct timeline *timeline, struct known_symptom *known) {
    g_autoptr(GString) marks = g_string_new(NULL);
    timeline_write_marks(timeline, known->needs & NEEDS_WEAK_MEMORY, marks);
    g_strlcpy(known->marks, marks->str, sizeof known->marks);
    return !symptoms_share_mark(&job->result->symptoms, known);
}

static void write_needs(const struct timeline *timeline, unsigned needs, GString *text) {
    g_string_append(text, needs & NEEDS_WEAK_MEMORY
                              ? "\nIt needs weak memory: these calls did not fail so under "
                                "--model sc.\n"
                              : "\nIt does not need weak memory.\n");
    if (needs & NEEDS_FAILED_ALLOCATION)
        g_string_append(text, "It needs a failed allocation. A structure that is not meant to "
                              "survive one can declare\nCONTEND_ASSUMES_MEMORY in its traits.\n");
    if (timeline->fault.race && race_is_of_a_read(timeline->fault.race))
        g_string_append(text, "If what is read there is validated before it is used, as under a "
                              "sequence lock, declare\nCONTEND_READS_OPTIMISTICALLY in the "
                              "plugin's traits.\n");
}

static void list(struct job *job, const struct trial *trial, const struct timeline *timeline,
                 const unsigned *needs) {
    g_autoptr(GString) text = g_string_new(NULL);
    timeline_write(timeline, text);
    if (needs)
        write_needs(timeline, *needs, text);
    struct failure *failure =
        check_add_failure(job->result, fault_name(timeline->fault.kind), text->str);
    token_write(g_string_truncate(text, 0), job->subject->model->letters, &trial->scenario,
                &trial->schedule);
    g_strlcpy(failure->token, text->str, sizeof failure->token);
    timeline_write_breakpoint(timeline, g_string_truncate(text, 0));
    g_strlcpy(failure->breakpoint, text->str, sizeof failure->breakpoint);
    failure->is_exact = true;
}

/* Where a fault names its places, they may show it to be known without the cost of shrinking. */
static bool is_known_by_places(struct job *job, const struct trial *trial) {
    if (!trial->symptom.places[0] || job->result->symptoms.listed == 0)
        return false;
    struct known_symptom known = {trial->symptom, .needs = needs_of(job, trial, false)};
    g_autoptr(GArray) pauses = g_array_new(false, false, sizeof(struct pause));
    struct timeline timeline = narrate(job, trial, pauses);
    if (mark(job, &timeline, &known))
        return false;
    symptoms_add(&job->result->symptoms, &known);
    return true;
}

static bool is_unsupported(struct job *job, const struct fault *fault) {
    if (fault->kind == FAULT_UNSUPPORTED)
        job_conclude(job, OUTCOME_NOT_POSSIBLE, "%s", fault->reason);
    return fault->kind == FAULT_UNSUPPORTED;
}

/* False if the structure turns out to be unsupported. */
static bool examine(struct job *job, struct trial *trial) {
    shrink_trial(job, trial);
    struct known_symptom known = {trial->symptom, .was_shrunk = true, .is_listed = true,
                                  .needs = needs_of(job, trial, true)};
    g_autoptr(GArray) pauses = g_array_new(false, false, sizeof(struct pause));
    struct timeline timeline = narrate(job, trial, pauses);
    if (is_unsupported(job, &timeline.fault))
        return false;
    if (timeline.fault.kind == FAULT_NONE && run(job, trial, NULL)->was_repeat) {
        known.is_listed = false; /* without weak memory, it is one that is known */
    } else if (timeline.fault.kind == FAULT_NONE) {
        g_autofree char *name = g_strdup_printf("%s, which the same schedule does not repeat",
                                                fault_name(trial->symptom.kind));
        check_add_failure(job->result, name, "");
    } else {
        known.is_listed = mark(job, &timeline, &known);
        if (known.is_listed)
            list(job, trial, &timeline, &known.needs);
    }
    symptoms_add(&job->result->symptoms, &known);
    return true;
}

bool job_report(struct job *job, const struct execution *found) {
    struct check_result *result = job->result;
    if (!found || found->fault.kind == FAULT_NONE)
        return false;
    if (is_unsupported(job, &found->fault))
        return true;
    g_autofree struct trial *trial = g_new(struct trial, 1);
    scenario_copy(&trial->scenario, &job->scenario);
    trial->schedule = found->together.taken;
    trial->symptom = found->symptom;
    /* None of this is taken from the search's budget. */
    uint64_t work = result->tally.work, lost_work = result->tally.lost_work;
    if (!is_known_by_places(job, trial) && !examine(job, trial))
        return true;
    result->tally.work = work;
    result->tally.lost_work = lost_work;
    executor_load(job->executor, &job->scenario);
    result->is_last = job->subject->fails_fast || !symptoms_have_room(&result->symptoms);
    if (result->is_last)
        job_conclude(job, OUTCOME_FAILED, "%s", "");
    return result->is_last;
}

/* One failure may lie behind another, so the schedule runs until it shows none that is new. Under a
 * debugger it runs just once, or each breakpoint would hit several times over. */
void job_replay(struct job *job, const struct schedule *schedule) {
    struct check_result *result = job->result;
    g_autofree struct trial *trial = g_new(struct trial, 1);
    scenario_copy(&trial->scenario, &job->scenario);
    trial->schedule = *schedule;
    bool once = job->subject->is_debugged;
    while (symptoms_have_room(&result->symptoms) && (once || take_symptom(job, trial))) {
        struct known_symptom known = {trial->symptom,
                                      .needs = once ? 0 : needs_of(job, trial, true)};
        g_autoptr(GArray) pauses = g_array_new(false, false, sizeof(struct pause));
        struct timeline timeline = narrate(job, trial, pauses);
        if (is_unsupported(job, &timeline.fault))
            return;
        known.is_listed = timeline.fault.kind != FAULT_NONE && mark(job, &timeline, &known);
        if (known.is_listed)
            list(job, trial, &timeline, once ? NULL : &known.needs);
        symptoms_add(&result->symptoms, &known);
        if (once || job->subject->fails_fast)
            break;
    }
    if (result->failure_count > 0)
        job_conclude(job, OUTCOME_FAILED, "%s", "");
    else
        job_conclude(job, OUTCOME_PASSED, "no fault under this schedule");
}
