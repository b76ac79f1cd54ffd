/* Fills a map in steps, may churn or drain it, and weighs it at rest after each step. */
#include "workloads/driver/clock.h"
#include "workloads/driver/team.h"
#include "workloads/driver/workload.h"
#include "workloads/map/caller.h"
#include "workloads/map/footprint.h"
#include "workloads/map/timed_keys.h"
#include "workloads/map/validation.h"
#include "workloads/map/weighing.h"

#include <glib.h>
#include <inttypes.h>
#include <stdio.h>

#define MOST_STEPS 100
_Static_assert(2 * MOST_STEPS + 1 <= MOST_ROWS, "each step has a row");

static bool churns(const struct settings *settings) {
    return map_settings(settings)->churn_steps > 0;
}

static const struct parameter *const parameters[] = {
    &(const struct parameter){"entries", PARAMETER_COUNT, OWN_SETTING(map_settings, entries), NULL,
                              "keys to insert, in random order; by default the whole range",
                              .least = 1, .most = UINT64_MAX, .words = "$ keys"},
    &(const struct parameter){"steps", PARAMETER_COUNT, OWN_SETTING(map_settings, steps), "1",
                              "steps in which to fill, and to drain", .least = 1,
                              .most = MOST_STEPS, .words = "filled in $ steps"},
    &(const struct parameter){
        "drain", PARAMETER_CHOICE, OWN_SETTING(map_settings, drain), "no",
        "whether to remove the keys again, in random order or from the top",
        .choices =
            (const char *const[]){
                [KEEP] = "no", [DRAIN_RANDOMLY] = "yes", [DRAIN_FROM_TOP] = "from-top", NULL},
        .value_words = VALUE_WORDS({"yes", "then drained in random order"},
                                   {"from-top", "then drained from the top"})},
    &(const struct parameter){"churn_steps", PARAMETER_COUNT,
                              OWN_SETTING(map_settings, churn_steps), "0",
                              "steps of `operations` random inserts and removes, once filled",
                              .most = MOST_STEPS, .words = "then $ steps of random updates"},
    &(const struct parameter){
        "operations", PARAMETER_COUNT, SETTING(operations), "2M",
        "calls by all threads together in a step of churn", .least = 1, .most = MOST_CALLS,
        .needs = &(const struct condition){"churn_steps", churns}, .words = "$ calls"},
    KEY_SPACE_PARAMETERS,
    NULL,
};

enum column {
    STEP,
    ENTRIES,
    DENSITY,
    HEAP_BYTES,
    RSS_BYTES,
    BYTES_PER_KEY,
    KEY_ORDER
};

static const struct result_column columns[] = {
    [STEP] = {"step", TYPE_COUNT, .meaning = "From 1, through the whole trial"},
    [ENTRIES] = {"entries", TYPE_COUNT, .meaning = "Keys held"},
    [DENSITY] = {"density", TYPE_NUMBER, .meaning = "Their share of the range"},
    [HEAP_BYTES] =
        {"heap_bytes", TYPE_COUNT,
         "What the map holds: malloc's blocks since before it was made, in the allocator's size "
         "classes, and the pages that it has written anywhere else. During churn this includes "
         "removed nodes that await reclamation. Empty if it cannot be weighed",
         .roles = ROLE_COMPARED,
         .caveat = {"The heap could not be weighed in {trials} trials; the column "
                    "'note' of the result file says why.",
                    .if_word = ""}},
    [RSS_BYTES] =
        {"rss_bytes", TYPE_COUNT,
         .meaning = "Resident memory of the process, once the allocator has returned what it can"},
    [BYTES_PER_KEY] = {"bytes_per_key", TYPE_NUMBER, "`heap_bytes / entries`",
                       .roles = ROLE_PLOTTED, .label = "Memory (bytes per key)",
                       .words = "memory per key"},
    [KEY_ORDER] = KEY_ORDER_COLUMN,
    {0},
};

enum stage {
    FILL,
    CHURN,
    DRAIN
};

/* What one thread hands in after a step. */
struct share {
    struct ledger ledger;
    double finished_at;
};

struct filling {
    struct subject subject;
    struct trial_report *report;
    struct share *shares;
    /* Thread 0 writes the rest, between two meetings. */
    struct ledger whole;
    struct weighing weighing;
    bool valid;
};

static uint64_t entries_wanted(const struct settings *settings) {
    return map_settings(settings)->entries ? map_settings(settings)->entries : settings->size;
}

static double calls_made(const struct settings *settings) {
    return (double)settings->operations * (double)map_settings(settings)->churn_steps +
           (double)entries_wanted(settings);
}

static double miniature(const struct settings *settings, struct settings *small) {
    return map_miniature(settings, (double)entries_wanted(settings), small);
}

static bool verify(const struct settings *settings, struct error *error) {
    if (entries_wanted(settings) > settings->size)
        return failure(error, "%" PRIu64 " entries need a larger size than %" PRIu64,
                       map_settings(settings)->entries, settings->size);
    if (map_settings(settings)->drain && map_settings(settings)->churn_steps)
        return failure(error, "drain and churn_steps exclude each other; make them two cases");
    if (map_settings(settings)->drain == DRAIN_FROM_TOP && settings->size > UINT32_MAX)
        return failure(error, "drain = from-top tries every key, so it needs a size below 2^32");
    if (map_settings(settings)->drain == DRAIN_FROM_TOP && !key_space_is_bounded(settings))
        return failure(error, "drain = from-top needs key_space = dense, and no key_file");
    return key_space_verify(settings, error) &&
           entries_fit_in_memory(entries_wanted(settings), error);
}

static struct share sum_shares(const struct filling *filling) {
    struct share sum = {0};
    for (unsigned i = 0; i < filling->subject.request->settings.threads; i++) {
        ledger_add(&sum.ledger, &filling->shares[i].ledger);
        sum.finished_at = MAX(sum.finished_at, filling->shares[i].finished_at);
    }
    return sum;
}

static void record_step(struct filling *filling, enum stage stage, uint64_t step,
                        double started_at) {
    static const char *const stage_names[] = {
        [FILL] = "fill", [CHURN] = "churn", [DRAIN] = "drain"};
    const struct settings *settings = &filling->subject.request->settings;
    struct trial_report *report = filling->report;
    struct share sum = sum_shares(filling);
    ledger_add(&filling->whole, &sum.ledger);
    uint64_t entries = filling->whole.entries;
    size_t heap_bytes = filling->weighing.heap_bytes, rss_bytes = filling->weighing.rss_bytes;

    char phase[NAME_BYTES];
    snprintf(phase, sizeof phase, "%s-%" PRIu64, stage_names[stage], step);
    struct trial_row *row = trial_add_row(report, phase);
    row->operations = sum.ledger.operations;
    row->succeeded = sum.ledger.succeeded;
    row->seconds = sum.finished_at - started_at;
    trial_set_cell(row, STEP, "%u", report->row_count - 1);
    trial_set_cell(row, ENTRIES, "%" PRIu64, entries);
    trial_set_cell(row, DENSITY, "%.9g", (double)entries / (double)settings->size);
    trial_set_cell(row, HEAP_BYTES, "%zu", heap_bytes);
    trial_set_cell(row, RSS_BYTES, "%zu", rss_bytes);
    if (entries > 0)
        trial_set_cell(row, BYTES_PER_KEY, "%.2f", (double)heap_bytes / (double)entries);

    /* The row for the whole trial counts all steps, and shows the map as the filling left it. */
    struct trial_row *all = &report->rows[0];
    all->operations += row->operations;
    all->succeeded += row->succeeded;
    all->seconds += row->seconds;
    all->peak_rss_bytes = row->peak_rss_bytes;
    if (stage == FILL)
        memcpy(all->cells[ENTRIES], row->cells[ENTRIES],
               sizeof row->cells - sizeof row->cells[STEP]);
}

static void make_calls(struct caller *caller, unsigned thread, enum stage stage, uint64_t step) {
    const struct settings *settings = &caller->subject->request->settings;
    bool from_top = stage == DRAIN && map_settings(settings)->drain == DRAIN_FROM_TOP;
    uint64_t first = 0, items = settings->operations;
    if (stage != CHURN) {
        uint64_t all = from_top ? settings->size : entries_wanted(settings);
        first = team_first_item(all, step - 1, map_settings(settings)->steps);
        items = team_first_item(all, step, map_settings(settings)->steps) - first;
    }
    uint64_t from = first + team_first_item(items, thread, settings->threads);
    uint64_t to = first + team_first_item(items, thread + 1, settings->threads);
    if (stage == CHURN)
        caller_make_calls(caller, to - from);
    else if (from_top)
        caller_remove_range(caller, settings->size - to, settings->size - from);
    else
        caller_sweep(caller, stage == FILL ? CONTEND_INSERT : CONTEND_REMOVE, from, to);
}

static void run_stage(struct team *team, unsigned thread, struct filling *filling,
                      struct caller *caller, enum stage stage, uint64_t steps) {
    for (uint64_t step = 1; step <= steps && filling->valid; step++) {
        caller->ledger = (struct ledger){0};
        caller_attach(caller);
        double started_at = team_start(team);
        make_calls(caller, thread, stage, step);
        filling->shares[thread] = (struct share){caller->ledger, clock_seconds()};
        team_meet(team);
        /* Detaching frees what a thread has retired. Under churn that is the thing to weigh. */
        if (stage != CHURN)
            caller_detach(caller);
        weighing_take(&filling->weighing, team, thread, stage == FILL);
        if (thread == 0)
            record_step(filling, stage, step, started_at);
        if (thread == 0 && step == steps) {
            if (stage == FILL)
                trial_read_counters(filling->subject.request, filling->subject.plugin,
                                    filling->subject.map, filling->report);
            filling->valid = subject_validate(&filling->subject, &filling->whole, filling->report);
        }
        team_meet(team);
    }
}

static void work(struct team *team, unsigned thread, void *context) {
    struct filling *filling = context;
    const struct settings *settings = &filling->subject.request->settings;
    weighing_begin(&filling->weighing, team, thread);
    if (thread == 0)
        filling->valid = subject_create_map(&filling->subject, &filling->report->note);
    team_meet(team);

    static const double churn[MAP_CALLS] = {[CONTEND_INSERT] = 1, [CONTEND_REMOVE] = 1};
    struct caller caller = caller_new(&filling->subject, thread, 0, churn);
    run_stage(team, thread, filling, &caller, FILL, map_settings(settings)->steps);
    run_stage(team, thread, filling, &caller, CHURN, map_settings(settings)->churn_steps);
    run_stage(team, thread, filling, &caller, DRAIN,
              map_settings(settings)->drain ? map_settings(settings)->steps : 0);
    caller_detach(&caller);
}

static bool removes(const struct settings *settings) {
    return map_settings(settings)->drain || map_settings(settings)->churn_steps;
}

static bool admits(const struct settings *settings, const struct contend_plugin *plugin,
                   struct error *error) {
    const struct contend_map *map = plugin->operations;
    return key_space_admits(settings, plugin, error) &&
           (map->remove || !removes(settings) ||
            failure(error, "%s lacks the operation 'remove'", plugin->name));
}

static bool run(const struct trial_request *request, const struct contend_plugin *plugin,
                struct trial_report *report) {
    struct filling filling = {.report = report,
                              .shares = g_new0(struct share, request->settings.threads),
                              .weighing = weighing_new(request->settings.threads)};
    trial_add_row(report, "all");
    bool valid = subject_prepare(&filling.subject, request, plugin,
                                 entries_wanted(&request->settings), NULL, report) &&
                 team_run(request, work, &filling, report) && filling.valid;
    filling.subject.calls =
        CALL_BIT(CONTEND_INSERT) | (removes(&request->settings) ? CALL_BIT(CONTEND_REMOVE) : 0);
    valid = valid && subject_validate_updates(&filling.subject, report);
    for (unsigned i = 0; !filling.weighing.is_possible && i < report->row_count; i++)
        *report->rows[i].cells[HEAP_BYTES] = *report->rows[i].cells[BYTES_PER_KEY] = '\0';
    for (unsigned i = 0; i < report->row_count; i++)
        subject_note_order(&filling.subject, &report->rows[i], KEY_ORDER);
    weighing_end(&filling.weighing, report);
    subject_release(&filling.subject);
    g_free(filling.shares);
    return valid;
}

const struct workload fill_workload = {
    .name = "fill",
    .summary = "fills, churns or drains a map in steps, and measures its memory",
    .interface = CONTEND_MAP,
    .timing = TIMED_WHOLE,
    .parameters = parameters,
    .columns = columns,
    .phases = (const char *const[]){"fill-", "churn-", "drain-", NULL},
    KEY_SPACE_HOOKS,
    .verify = verify,
    .admits = admits,
    .bytes_needed = map_driver_bytes,
    .miniature = miniature,
    .weigh = map_weigh,
    .calls_made = calls_made,
    .run = run,
};
