#include "workloads/map/timed_run.h"

#include "workloads/driver/turns.h"
#include "workloads/map/caller.h"
#include "workloads/map/timed_rows.h"
#include "workloads/map/validation.h"

#include <glib.h>
#include <inttypes.h>

/* Few enough that a thread notices at once when its warm-up is over. */
#define WARMING_CALLS 16
/* Few enough that a thread without a list notices at once when all lists have ended. */
#define ACCOMPANYING_CALLS 64

/* Each caller of a thread has a random stream of its own. */
enum caller_number {
    MAIN_CALLER,
    WARMING_CALLER,
    FIRST_ROTATING_CALLER
};

static unsigned role_of_thread(const struct role *roles, unsigned thread) {
    unsigned role = 0;
    for (; thread >= roles[role].threads; role++)
        thread -= roles[role].threads;
    return role;
}

/* Another caller for an attached thread, with a stream of its own. */
static struct caller caller_beside(const struct caller *first, unsigned number,
                                   const double weights[MAP_CALLS]) {
    struct caller caller = caller_new(first->subject, first->thread, number, weights);
    caller.handle = first->handle;
    return caller;
}

static void warm_up(void *caller) {
    caller_make_calls(caller, WARMING_CALLS);
}

static void call_in_one_role(struct caller *caller, struct stint *stint, uint64_t calls) {
    const struct settings *settings = &caller->subject->request->settings;
    caller->undrawn = calls ? calls * MAX(1, metering_steps(settings)) : UINT64_MAX;
    for (uint64_t done = 0, batch;
         (batch = meter_next_batch(&caller->meter, stint, done, calls)) > 0; done += batch)
        caller_make_calls(caller, batch);
    struct frontiers *frontiers = caller->subject->frontiers;
    if (frontiers && calls)
        frontier_retire(&frontiers->of_thread[caller->thread]);
}

/* The stint counts whole rotations, so that no pause falls within one. */
static void call_in_rotation(const struct timed_run *run, const struct caller *first,
                             struct stint *stint, uint64_t calls) {
    struct caller callers[GROUPS];
    double seconds[GROUPS] = {0};
    for (unsigned role = 0; role < GROUPS; role++) {
        callers[role] =
            caller_beside(first, FIRST_ROTATING_CALLER + role, run->roles[role].weights);
        caller_sample_into(&callers[role], run->workers[first->thread].parts[role].latencies);
    }
    uint64_t batch = map_settings(&run->subject.request->settings)->batch;
    uint64_t rotations = (calls + GROUPS * batch - 1) / (GROUPS * batch);
    uint64_t left = calls ? calls : UINT64_MAX;
    for (uint64_t done = 0, next; (next = stint_next_batch(stint, done, rotations)) > 0;
         done += next) {
        double now = team_seconds(stint->team);
        for (uint64_t i = 0; i < next * GROUPS && left > 0; i++) {
            double before = now;
            uint64_t count = MIN(batch, left);
            caller_make_calls(&callers[i % GROUPS], count);
            left -= count;
            now = team_seconds(stint->team);
            seconds[i % GROUPS] += now - before;
        }
    }
    for (unsigned role = 0; role < GROUPS; role++)
        run->workers[stint->thread].parts[role] =
            (struct part){callers[role].ledger, seconds[role], callers[role].meter.latencies};
}

static void serve_handicap(const struct stint *stint, double percentage) {
    double now = team_seconds(stint->team);
    double until = now + (now - stint->paused - stint->start) * percentage / 100;
    while (now < until)
        now = team_seconds(stint->team);
}

static uint64_t calls_of_thread(const struct settings *settings, unsigned thread) {
    return settings->calls + team_first_item(settings->operations, thread + 1, settings->threads) -
           team_first_item(settings->operations, thread, settings->threads);
}

static void make_timed_calls(struct timed_run *run, struct caller *caller, struct stint *stint,
                             unsigned role) {
    const struct settings *settings = &run->subject.request->settings;
    struct thread_task task = {calls_of_thread(settings, caller->thread),
                               .only_reads =
                                   !(calls_among(run->roles[role].weights) & ~READING_CALLS)};
    if (caller->list) {
        task.calls = caller->list->count;
        task.due_times = caller->list->due_times;
    }
    metering_begin(run->metering, &caller->meter, stint, task);
    if (run->lists && !caller->list)
        while (atomic_load_explicit(&run->open_lists, memory_order_relaxed) > 0)
            caller_make_calls(caller, ACCOMPANYING_CALLS);
    else if (caller->handle && run->rotates)
        call_in_rotation(run, caller, stint, task.calls);
    else if (caller->handle)
        call_in_one_role(caller, stint, task.calls);
    if (caller->list)
        atomic_fetch_sub_explicit(&run->open_lists, 1, memory_order_relaxed);
    metering_end(run->metering, &caller->meter, caller->thread);
}

static void work(struct team *team, unsigned thread, void *context) {
    struct timed_run *run = context;
    struct worker *worker = &run->workers[thread];
    const struct settings *settings = &run->subject.request->settings;
    uint64_t threads = settings->threads;
    unsigned role = role_of_thread(run->roles, thread);
    struct caller caller = caller_new(&run->subject, thread, MAIN_CALLER, run->roles[role].weights);
    if (!run->rotates)
        caller_sample_into(&caller, worker->parts[role].latencies);
    caller_attach(&caller);
    uint64_t entries = prefill_entries(settings);
    caller_sweep(&caller, CONTEND_INSERT, team_first_item(entries, thread, threads),
                 team_first_item(entries, thread + 1, threads));
    struct ledger prefilled = caller.ledger;
    caller.ledger = (struct ledger){0};
    struct caller warmer =
        caller_beside(&caller, WARMING_CALLER, (double[MAP_CALLS]){[CONTEND_GET] = 1});
    if (run->lists && role == 0)
        caller_follow(&caller, &run->lists[thread]);

    struct stint stint = {team, thread, settings->duration, warm_up, .context = &warmer};
    stint_begin(&stint);
    make_timed_calls(run, &caller, &stint, role);
    if (map_settings(settings)->handicap > 0)
        serve_handicap(&stint, map_settings(settings)->handicap);
    struct span span = stint_end(&stint);

    /* Only now, since detaching may free memory, and would disturb threads that are being timed. */
    caller_detach(&caller);
    run->spans[thread] = span;
    worker->untimed = prefilled;
    ledger_add(&worker->untimed, &warmer.ledger);
    if (!run->rotates)
        worker->parts[role] =
            (struct part){caller.ledger, span.end - span.start, caller.meter.latencies};
}

/* The map is made within the team, once that has been weighed without it. */
static void work_and_weigh(struct team *team, unsigned thread, void *context) {
    struct timed_run *run = context;
    weighing_begin(&run->weighing, team, thread);
    if (thread == 0)
        subject_create_map(&run->subject, &team_report(team)->note);
    team_meet(team);
    if (!run->subject.map)
        return;
    work(team, thread, context);
    weighing_take(&run->weighing, team, thread, false);
}

static bool run_team(struct timed_run *run, struct trial_report *report) {
    const struct trial_request *request = run->subject.request;
    if (run->lists)
        call_lists_prepare(run->lists, run->roles->threads, &run->subject,
                           prefill_entries(&request->settings));
    run->metering = metering_new(request, run->subject.plugin);
    if (!map_settings(&request->settings)->weigh || request->simulated)
        return subject_create_map(&run->subject, &report->note) &&
               team_run(request, work, run, report);
    run->weighing = weighing_new(request->settings.threads);
    return team_run(request, work_and_weigh, run, report) && run->subject.map;
}

static void prepare_samples(struct timed_run *run, unsigned threads) {
    for (unsigned thread = 0; thread < threads; thread++)
        for (unsigned role = 0; role < run->role_count; role++)
            if (run->rotates || role == role_of_thread(run->roles, thread))
                run->workers[thread].parts[role].latencies = g_new0(struct latencies, 1);
}

/* Of each list that was made once, from its start to its end. */
static bool lists_went_as_foreseen(const struct timed_run *run, struct error *error) {
    if (!run->lists || run->subject.plugin->traits & CONTEND_STORES_NOTHING ||
        metering_steps(&run->subject.request->settings) > 1)
        return true;
    for (unsigned thread = 0; thread < run->roles->threads; thread++) {
        const struct call_list *list = &run->lists[thread];
        const struct ledger *ledger = &run->workers[thread].parts->ledger;
        if (list->is_foreseen && ledger->operations == list->count &&
            ledger->succeeded != list->succeeding)
            return failure(error,
                           "%" PRIu64 " calls of thread %u succeeded, but no other thread changes "
                           "its keys, and so %" PRIu64 " must",
                           ledger->succeeded, thread, list->succeeding);
    }
    return true;
}

static bool conclude(struct timed_run *run, struct trial_report *report) {
    unsigned threads = (unsigned)run->subject.request->settings.threads;
    struct ledger whole = {0};
    for (unsigned thread = 0; thread < threads; thread++) {
        ledger_add(&whole, &run->workers[thread].untimed);
        for (unsigned role = 0; role < run->role_count; role++)
            ledger_add(&whole, &run->workers[thread].parts[role].ledger);
    }

    for (unsigned role = 0; role < run->role_count; role++)
        if (run->roles[role].threads > 0)
            run->subject.calls |= calls_among(run->roles[role].weights);

    /* These come first, so that neither the peak memory nor a counter is the validation's. */
    timed_rows_add(run, whole.entries, report);
    trial_read_counters(run->subject.request, run->subject.plugin, run->subject.map, report);
    bool valid = subject_validate(&run->subject, &whole, report) &&
                 lists_went_as_foreseen(run, &report->note) &&
                 subject_validate_updates(&run->subject, report);
    report->validated &= valid;
    return valid;
}

bool timed_run(const struct trial_request *request, const struct contend_plugin *plugin,
               struct timed_task task, struct trial_report *report) {
    size_t threads = request->settings.threads;
    struct timed_run run = {.roles = task.roles,
                            .role_count = task.role_count,
                            .lists = task.lists,
                            .open_lists = task.roles->threads,
                            .rotates = map_settings(&request->settings)->batch > 0,
                            .workers = g_new0(struct worker, threads),
                            .spans = g_new0(struct span, threads)};
    if (map_settings(&request->settings)->latency)
        prepare_samples(&run, (unsigned)threads);
    bool valid = subject_prepare(&run.subject, request, plugin, prefill_entries(&request->settings),
                                 task.keys, report) &&
                 run_team(&run, report) && conclude(&run, report);
    if (run.weighing.shares)
        weighing_end(&run.weighing, report);
    subject_release(&run.subject);
    metering_free(run.metering);
    for (size_t i = 0; i < threads * GROUPS; i++)
        g_free(run.workers[i / GROUPS].parts[i % GROUPS].latencies);
    g_free(run.workers);
    g_free(run.spans);
    return valid;
}
