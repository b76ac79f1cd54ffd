/* Times the one remove with which a thief, whose own segment is empty, takes from an owner that has
 * `size` elements. In Manber's pool that is a short search, two locks and a split.
 *
 * The owner is the first thread and the thief the last. Each steal gets a new pool. A long fill
 * pushes more of its own work out of the caches than a short one, so the thief first reads other
 * memory, which leaves every size equally cold. It then steals from a small pool, which brings the
 * code back, so that the time is that of touching the segment.
 */
#include "structures/support/cache_line.h"
#include "workloads/driver/clock.h"
#include "workloads/driver/team.h"
#include "workloads/driver/workload.h"
#include "workloads/plugin/loader.h"
#include "workloads/pool/digest.h"

#include <contend/pool.h>
#include <glib.h>
#include <inttypes.h>
#include <math.h>

/* Enough for a tree of several levels, so that its split runs the code of the timed one. */
#define REHEARSAL_ELEMENTS 10000
#define MOST_ELEMENTS UINT64_C(1000000000000)
/* Enough for an array that has just doubled, beside the one that it replaces. */
#define BYTES_PER_ELEMENT 24
/* Each fills a pool and empties the caches, so this many take hours. */
#define MOST_SPLITS 1000000
/* For the forecast: memory is read in order at about this many bytes in the time of a call. */
#define BYTES_READ_PER_CALL 1000

struct split_settings {
    uint64_t splits;
    uint64_t evict_bytes;
};

DECLARE_OWN_SETTINGS(split_settings);

static const struct parameter *const parameters[] = {
    &(const struct parameter){"splits", PARAMETER_COUNT, OWN_SETTING(split_settings, splits), "10",
                              "steals to time, each from a newly filled pool", .least = 1,
                              .most = MOST_SPLITS},
    &(const struct parameter){
        "evict_bytes", PARAMETER_COUNT, OWN_SETTING(split_settings, evict_bytes), "256M",
        "other memory that the thief reads before each, to empty the caches", .most = MOST_ELEMENTS,
        .value_words = VALUE_WORDS({"0", "caches left as they are"})},
    NULL,
};

enum column {
    CLOCK_SECONDS,
    SHARE_TAKEN
};

static const struct result_column columns[] = {
    [CLOCK_SECONDS] = {"clock_seconds", TYPE_NUMBER,
                       .meaning = "What reading the clock adds to `seconds`, from timing nothing "
                                  "as often"},
    [SHARE_TAKEN] = {"share_taken", TYPE_NUMBER,
                     .meaning = "The share of the elements that a timed steal took, by the pool's "
                                "counter `stolen`; empty if it lacks that"},
    {0},
};

/* One pool, from its filling to its end. */
struct scene {
    void *pool, *owner, *thief;
    struct digest added, taken;
};

/* Only one thread works on it between two meetings. */
struct job {
    const struct trial_request *request;
    const struct contend_plugin *plugin;
    const struct contend_pool *operations;
    struct trial_report *report;
    const volatile unsigned char *other_memory;
    struct scene timed, rehearsal;
    double seconds, clock_seconds, stolen;
    const char *fault; /* the first */
};

static bool verify(const struct settings *settings, struct error *error) {
    return (settings->size >= 1 && settings->size <= MOST_ELEMENTS) ||
           failure(error, "the size of a split must be from 1 to %" PRIu64, MOST_ELEMENTS);
}

static uint64_t owner_and_thief(const struct settings *settings) {
    (void)settings;
    return 2;
}

static uint64_t bytes_needed(const struct settings *settings, const struct contend_plugin *plugin) {
    (void)plugin;
    return settings->size * BYTES_PER_ELEMENT + split_settings(settings)->evict_bytes;
}

static double calls_made(const struct settings *settings) {
    const struct split_settings *own = split_settings(settings);
    return (double)own->splits *
           (2 * (double)settings->size + (double)own->evict_bytes / BYTES_READ_PER_CALL);
}

static bool require(struct job *job, bool condition, const char *otherwise) {
    if (!condition && !job->fault)
        job->fault = otherwise;
    return !job->fault;
}

static void fill(struct job *job, struct scene *scene, uint64_t size) {
    const struct contend_pool *operations = job->operations;
    scene->pool = operations->create(&(struct contend_pool_options){
        .threads = 2, .seed = job->request->seed, .most_elements = size});
    scene->owner = scene->pool ? contend_pool_attach(operations, scene->pool) : NULL;
    bool fits = scene->owner;
    for (uint64_t element = 0; fits && element < size; element++) {
        fits = operations->add(scene->owner, element) == CONTEND_YES;
        digest_note(&scene->added, element);
    }
    require(job, fits, "there is no memory to fill the pool");
}

static double time_steal(struct job *job, struct scene *scene) {
    uint64_t element = 0;
    double start = clock_seconds();
    enum contend_result result = job->operations->remove(scene->thief, &element);
    double seconds = clock_seconds() - start;
    if (require(job, result == CONTEND_YES, "a remove that ran alone found none of the elements"))
        digest_note(&scene->taken, element);
    return seconds;
}

static void drain(struct job *job, struct scene *scene) {
    uint64_t element;
    while (scene->taken.count <= scene->added.count &&
           job->operations->remove(scene->thief, &element) == CONTEND_YES)
        digest_note(&scene->taken, element);
    require(job, digests_equal(scene->added, scene->taken), "what came out is not what went in");
}

static void steal(struct job *job) {
    const struct contend_pool *operations = job->operations;
    job->timed.thief = contend_pool_attach(operations, job->timed.pool);
    job->rehearsal.thief = contend_pool_attach(operations, job->rehearsal.pool);
    if (!require(job, job->timed.thief && job->rehearsal.thief, "there is no memory for the thief"))
        return;
    for (uint64_t at = 0; at < split_settings(&job->request->settings)->evict_bytes;
         at += CACHE_LINE)
        (void)job->other_memory[at];
    time_steal(job, &job->rehearsal);
    double start = clock_seconds();
    job->clock_seconds += clock_seconds() - start;
    job->seconds += time_steal(job, &job->timed);

    job->stolen += plugin_read_counter(job->plugin, job->timed.pool, "stolen");
    trial_read_counters(job->request, job->plugin, job->timed.pool, job->report);
    const char *broken =
        operations->inspect ? operations->inspect(job->timed.pool, NULL, NULL) : NULL;
    if (require(job, !broken, broken)) {
        drain(job, &job->timed);
        drain(job, &job->rehearsal);
    }
}

static void leave(const struct job *job, void *handle) {
    if (handle)
        contend_pool_detach(job->operations, handle);
}

static void finish(const struct job *job, struct scene *scene) {
    leave(job, scene->owner);
    if (scene->pool)
        job->operations->destroy(scene->pool);
    *scene = (struct scene){0};
}

static void work(struct team *team, unsigned thread, void *context) {
    struct job *job = context;
    const struct settings *settings = &job->request->settings;
    for (uint64_t split = 0; split < split_settings(settings)->splits; split++) {
        if (thread == 0 && !job->fault) {
            fill(job, &job->timed, settings->size);
            fill(job, &job->rehearsal, REHEARSAL_ELEMENTS);
        }
        team_start(team);
        if (thread == settings->threads - 1 && !job->fault) {
            steal(job);
            leave(job, job->timed.thief);
            leave(job, job->rehearsal.thief);
        }
        team_meet(team);
        if (thread == 0) {
            finish(job, &job->timed);
            finish(job, &job->rehearsal);
        }
    }
}

static bool run(const struct trial_request *request, const struct contend_plugin *plugin,
                struct trial_report *report) {
    const struct split_settings *own = split_settings(&request->settings);
    g_autofree unsigned char *other_memory = g_try_malloc(own->evict_bytes + 1);
    if (!other_memory)
        return failure(&report->note, "there is no memory for evict_bytes");
    /* Pages that were never written would all be one page of zeros. */
    memset(other_memory, 1, own->evict_bytes);
    struct job job = {request, plugin, plugin->operations, report, .other_memory = other_memory};
    if (!team_run(request, work, &job, report))
        return false;
    if (job.fault)
        return failure(&report->note, "%s", job.fault);
    struct trial_row *row = trial_add_row(report, "all");
    row->operations = row->succeeded = own->splits;
    row->seconds = job.seconds;
    trial_set_cell(row, CLOCK_SECONDS, "%.9f", job.clock_seconds);
    if (!isnan(job.stolen))
        trial_set_cell(row, SHARE_TAKEN, "%.4f",
                       job.stolen / (double)own->splits / (double)request->settings.size);
    return report->validated = true;
}

const struct workload split_workload = {
    .name = "split",
    .summary = "times the remove that steals from another thread's `size` elements",
    .interface = CONTEND_POOL,
    .timing = TIMED_WHOLE,
    .parameters = parameters,
    .columns = columns,
    .default_threads = owner_and_thief,
    .verify = verify,
    .bytes_needed = bytes_needed,
    .calls_made = calls_made,
    .run = run,
};
