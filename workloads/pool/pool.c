/* Threads that add to and remove from one pool, in the patterns that Manber's "On Maintaining
 * Dynamic Information in a Concurrent Environment" argues about, and in those that queues are
 * measured by. */
#include "workloads/driver/span.h"
#include "workloads/driver/team.h"
#include "workloads/driver/workload.h"
#include "workloads/plugin/loader.h"
#include "workloads/pool/disorder.h"
#include "workloads/pool/keys.h"
#include "workloads/pool/openmp_tasks.h"
#include "workloads/pool/patterns.h"
#include "workloads/pool/validation.h"
#include "workloads/pool/watched_calls.h"

#include <glib.h>
#include <inttypes.h>
#include <math.h>

enum column {
    STEALS,
    STOLEN,
    SEARCH_STEPS,
    ELEMENTS_PER_STEAL,
    OVERLAP,
    FINAL_ELEMENTS,
    ORDER,
    MEAN_OVERTAKEN,
    MOST_OVERTAKEN,
    OVERTAKING_SHARE,
    METERED
};

/* The columns before this one are the pool's counters of the same names. */
#define COUNTED ELEMENTS_PER_STEAL

static const struct result_column columns[] = {
    [STEALS] = {"steals", TYPE_NUMBER, .roles = ROLE_RESERVED,
                .meaning =
                    "Times that a thread took elements from another. This and the next two are the "
                    "pool's counters of the same names, and are empty if it lacks them"},
    [STOLEN] = {"stolen", TYPE_NUMBER, .meaning = "Elements that those steals moved"},
    [SEARCH_STEPS] = {"search_steps", TYPE_NUMBER,
                      .meaning = "Steps of the searches for a thread to steal from",
                      .words = "steps of searching"},
    [ELEMENTS_PER_STEAL] = {"elements_per_steal", TYPE_NUMBER,
                            .meaning = "`stolen / steals`; empty if there was no steal"},
    [OVERLAP] = OVERLAP_COLUMN,
    [FINAL_ELEMENTS] = {"final_elements", TYPE_COUNT, "Elements in the pool when the clock stopped",
                        .roles = ROLE_FAILING_IS_CHEAP},
    [ORDER] = {"promised_order", TYPE_WORD,
               .meaning = "`fifo`, `lifo` or `fifo-per-producer`; empty for none"},
    [MEAN_OVERTAKEN] =
        {"mean_overtaken", TYPE_NUMBER,
         "With `measure_order = yes`, the older elements that a remove passed over, on average",
         .words = "older elements passed over"},
    [MOST_OVERTAKEN] = {"most_overtaken", TYPE_COUNT, "The most that one remove passed over",
                        .roles = ROLE_GREATEST},
    [OVERTAKING_SHARE] = {"overtaking_share", TYPE_NUMBER,
                          .meaning = "The share of the removes that passed over any"},
    METERING_COLUMN_TABLE(METERED),
    {0},
};

enum stream {
    STREAM_OF_POOL,
    STREAM_OF_CALLS,
    STREAM_OF_TREE,
    STREAM_OF_THINKING
};

struct job {
    struct pool_run run;
    const struct contend_plugin *plugin;
    struct trial_report *report;
    struct span *spans;
    struct metering *metering;
    struct latencies *latencies; /* one for each thread, or NULL */
    bool lacks_handle;
    double counts[COUNTED]; /* on the clock; NAN for a counter that the pool lacks */
};

/* Each reading takes away the one before, so the second leaves what the timed calls counted. */
static void read_counters(struct team *team, unsigned thread, struct job *job) {
    team_meet(team);
    if (thread == 0) {
        for (unsigned column = 0; column < COUNTED; column++)
            job->counts[column] =
                plugin_read_counter(job->plugin, job->run.pool, columns[column].name) -
                job->counts[column];
        trial_read_counters(job->run.request, job->plugin, job->run.pool, job->report);
    }
    team_meet(team);
}

/* One thread after another, so that each has the same place in the pool in every trial. */
static void attach_and_prefill(struct team *team, unsigned thread, void *context) {
    (void)team;
    struct job *job = context;
    struct worker *worker = &job->run.workers[thread];
    const struct pool_run *run = &job->run;
    worker->own_handle = contend_pool_attach(run->own_operations, run->pool);
    worker->handle = run->operations == &watched_calls ? worker : worker->own_handle;
    if (run->back_pool)
        worker->back_handle = contend_pool_attach(run->own_operations, run->back_pool);
    if (worker->own_handle && (worker->back_handle || !run->back_pool))
        pattern_prefill(worker);
    else
        job->lacks_handle = worker->lacked_memory = true;
}

static void work(struct team *team, unsigned thread, void *context) {
    struct job *job = context;
    struct pool_run *run = &job->run;
    struct worker *worker = &run->workers[thread];
    if (run->pool)
        team_take_in_order(team, attach_and_prefill, job);
    read_counters(team, thread, job);

    worker->stint = (struct stint){
        team, thread, .duration = pattern_has_length(run->settings) ? run->settings->duration : 0};
    meter_sample_into(&worker->meter, run->request, job->latencies ? &job->latencies[thread] : NULL,
                      1, 0);
    stint_begin(&worker->stint);
    metering_begin(job->metering, &worker->meter, &worker->stint,
                   (struct thread_task){.calls = worker->calls_left});
    if (!run->pool)
        openmp_tasks_run(worker);
    else if (!job->lacks_handle)
        pattern_run(worker);
    metering_end(job->metering, &worker->meter, thread);
    job->spans[thread] = stint_end(&worker->stint);

    read_counters(team, thread, job);
    if (worker->back_handle)
        contend_pool_detach(run->own_operations, worker->back_handle);
    if (worker->own_handle)
        contend_pool_detach(run->own_operations, worker->own_handle);
}

static void note_order(const struct pool_run *run, struct trial_row *row) {
    static const char *const words[] = {[CONTEND_ANY_ORDER] = "",
                                        [CONTEND_FIFO] = "fifo",
                                        [CONTEND_LIFO] = "lifo",
                                        [CONTEND_FIFO_PER_PRODUCER] = "fifo-per-producer"};
    if (run->own_operations)
        trial_set_cell(row, ORDER, "%s", words[run->own_operations->order]);
    if (!pool_settings(run->settings)->measures_order)
        return;
    struct disorder disorder = disorder_of(run, 0);
    if (disorder.removes == 0)
        return;
    trial_set_cell(row, MEAN_OVERTAKEN, "%.6g", disorder.mean);
    trial_set_cell(row, MOST_OVERTAKEN, "%" PRIu64, disorder.most);
    trial_set_cell(row, OVERTAKING_SHARE, "%.6g",
                   (double)disorder.overtaking / (double)disorder.removes);
}

static void note_metering(const struct job *job, struct trial_row *row) {
    struct metered_rows rows = {job->report, METERED};
    struct latencies sum = {0};
    bool is_paced = metering_paced_latencies(job->metering, 0);
    for (unsigned thread = 0; (is_paced || job->latencies) && thread < job->run.threads; thread++)
        latencies_add(&sum, is_paced ? metering_paced_latencies(job->metering, thread)
                                     : &job->latencies[thread]);
    if (is_paced || job->latencies)
        metering_note_latencies(rows, row, &sum);
    metering_add_rows(job->metering, rows);
}

static void add_row(const struct job *job) {
    const struct pool_run *run = &job->run;
    uint64_t added = 0, taken = 0, empty_removes = 0;
    for (unsigned thread = 0; thread < run->threads; thread++) {
        added += run->workers[thread].added;
        taken += run->workers[thread].taken.count;
        empty_removes += run->workers[thread].empty_removes;
    }
    struct trial_row *row = trial_add_row(job->report, "all");
    row->succeeded = added - MIN(added, pattern_prefilled(run->settings)) + taken;
    row->operations = row->succeeded + empty_removes;
    row->seconds = spans_wall_seconds(job->spans, run->threads);
    for (unsigned column = 0; column < COUNTED; column++)
        if (!isnan(job->counts[column]))
            trial_set_cell(row, column, "%.0f", job->counts[column]);
    double per_steal = job->counts[STOLEN] / job->counts[STEALS];
    if (isfinite(per_steal))
        trial_set_cell(row, ELEMENTS_PER_STEAL, "%.3f", per_steal);
    trial_set_cell(row, OVERLAP, "%.3f", spans_overlap(job->spans, run->threads));
    trial_set_cell(row, FINAL_ELEMENTS, "%" PRIu64, added - MIN(added, taken));
    note_order(run, row);
    note_metering(job, row);
}

static bool create_pools(struct pool_run *run) {
    const struct pool_settings *own = pool_settings(run->settings);
    const struct contend_pool_options options = {
        .threads = run->threads,
        .seed = random_derive(run->request->seed, STREAM_OF_POOL),
        .arity = (unsigned)own->arity,
        .most_elements = pattern_most_elements(run->settings)};
    return (run->pool = run->own_operations->create(&options)) &&
           (own->pattern != PATTERN_ROUND_TRIP ||
            (run->back_pool = run->own_operations->create(&options)));
}

static void prepare_worker(struct pool_run *run, unsigned thread) {
    struct worker *worker = &run->workers[thread];
    uint64_t seed = random_derive(run->request->seed, STREAM_OF_THINKING);
    *worker = (struct worker){
        .run = run, .thread = thread, .thinking = random_seeded(random_derive(seed, thread))};
    if (pool_settings(run->settings)->measures_order) {
        worker->logged_adds = g_array_new(false, false, sizeof(struct logged_call));
        worker->logged_removes = g_array_new(false, false, sizeof(struct logged_call));
    }
}

static bool run_job(struct job *job) {
    struct pool_run *run = &job->run;
    struct trial_report *report = job->report;
    for (unsigned thread = 0; thread < run->threads; thread++)
        prepare_worker(run, thread);
    pattern_prepare(run);
    job->metering = metering_new(run->request, job->plugin);
    if (run->own_operations && !create_pools(run)) {
        error_set(&report->note, "there is no memory to create the pool");
    } else if (team_run(run->request, work, job, report)) {
        /* The row comes first, so that its peak memory is not the validation's. */
        add_row(job);
        report->validated = pool_run_validate(run, &report->note);
    }
    if (run->back_pool)
        run->own_operations->destroy(run->back_pool);
    if (run->pool)
        run->own_operations->destroy(run->pool);
    metering_free(job->metering);
    for (unsigned thread = 0; thread < run->threads; thread++) {
        g_clear_pointer(&run->workers[thread].logged_adds, g_array_unref);
        g_clear_pointer(&run->workers[thread].logged_removes, g_array_unref);
    }
    return report->validated;
}

static bool run_trial(const struct trial_request *request, const struct contend_plugin *plugin,
                      struct trial_report *report) {
    const struct settings *settings = &request->settings;
    struct worker *workers = aligned_alloc(APART, settings->threads * sizeof *workers);
    if (!workers)
        return failure(&report->note, "there is no memory for the threads");
    struct span *spans = g_new0(struct span, settings->threads);
    struct job job = {
        .run = {.request = request,
                .settings = settings,
                .own_operations = plugin->operations,
                .operations = calls_are_watched(settings) ? &watched_calls : plugin->operations,
                .seed = random_derive(request->seed, STREAM_OF_CALLS),
                .tree = {random_derive(request->seed, STREAM_OF_TREE), settings->size,
                         pool_settings(settings)->work},
                .threads = (unsigned)settings->threads,
                .workers = workers},
        .plugin = plugin,
        .report = report,
        .spans = spans,
        .latencies =
            settings->metering.times_each_call ? g_new0(struct latencies, settings->threads) : NULL,
    };
    bool valid = run_job(&job);
    g_free(job.latencies);
    g_free(spans);
    free(workers);
    return valid;
}

const struct workload pool_workload = {
    .name = "pool",
    .summary = "adds to and removes from a pool, whose size is its elements, backlog or tasks",
    .interface = CONTEND_POOL,
    .baseline = &openmp_tasks,
    .timing = TIMED_IN_TURNS,
    .can_be_simulated = true,
    .parameters = pool_parameters,
    .columns = columns,
    .phases = (const char *const[]){RATE_PHASE, INTERVAL_PHASE, NULL},
    .default_threads = pool_default_threads,
    .verify = pool_verify,
    .admits = pool_admits,
    .admits_threads = pool_admits_threads,
    .bytes_needed = pool_bytes_needed,
    .run = run_trial,
};
