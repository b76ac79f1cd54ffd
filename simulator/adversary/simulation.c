/* Drains a pool under a simulated schedule: each process removes until it is told "empty". Or, as
 * in Manber's Theorem 2, they make n removes in all while some of them add. The code is the pool's
 * own, in its checking build. Nothing is timed, so a row's seconds are 0. */
#include "simulator/adversary/processes.h"
#include "simulator/adversary/recurrence.h"
#include "simulator/runtime/checking_build.h"
#include "workloads/driver/workload.h"
#include "workloads/plugin/loader.h"
#include "workloads/pool/arity.h"
#include "workloads/random/random.h"

#include <contend/pool.h>
#include <dlfcn.h>
#include <inttypes.h>
#include <math.h>

/* They must fit in one lane of the checker's heap, at a few words each. */
#define MOST_ELEMENTS (UINT64_C(1) << 21)

static const char *const schedules[] = {"lock-step", "random",       "worst-case",
                                        "ambush",    "worst-rounds", NULL};
static const char *const starts[] = {"spread", "one-segment", "each-segment", "one-producer", NULL};

static bool has_producer(const struct settings *settings) {
    return simulation_settings(settings)->start == START_ONE_PRODUCER;
}

static bool starts_filled(const struct settings *settings) {
    return !has_producer(settings);
}

static bool has_additions(const struct settings *settings) {
    return simulation_settings(settings)->additions > 0;
}

static const struct parameter *const parameters[] = {
    &(const struct parameter){
        "schedule", PARAMETER_CHOICE, OWN_SETTING(simulation_settings, schedule), "random",
        "which process makes the next atomic access", .choices = schedules, .words = "$ schedule"},
    &(const struct parameter){
        "start", PARAMETER_CHOICE, OWN_SETTING(simulation_settings, start), "spread",
        "where `size` elements are at first; or process 0 adds them while the others remove",
        .choices = starts,
        .value_words = VALUE_WORDS({"one-segment", "all elements in one segment"},
                                   {"each-segment", "that many elements in each segment"},
                                   {"one-producer", "one process adds the elements"})},
    &(const struct parameter){
        "additions", PARAMETER_COUNT, OWN_SETTING(simulation_settings, additions), NULL,
        "the most adds during the run, which then ends after as many removes as it had elements",
        .most = MOST_ELEMENTS,
        .needs = &(const struct condition){"a start other than one-producer", starts_filled},
        .words = "up to $ additions"},
    &(const struct parameter){"adders", PARAMETER_PERCENTAGE,
                              OWN_SETTING(simulation_settings, adders), "50",
                              "the share of the processes that add, rounded up; the others remove",
                              .needs = &(const struct condition){"additions", has_additions}},
    &(const struct parameter){ARITY_KEY(simulation_settings)},
    NULL,
};

enum column {
    SIMULATED,
    ELEMENTS,
    ACCESSES,
    ACCESSES_TO_DRAIN,
    ADDED_MEANWHILE,
    RECURRENCE_STEPS
};

static const struct result_column columns[] = {
    [SIMULATED] = {"simulated", TYPE_WORD, "Always `yes`: nothing was timed, and `seconds` is 0",
                   .roles = ROLE_SIMULATED,
                   .caveat = {"The schedules are simulated: the structures' own code took turns on "
                              "one processor. These are counts, not speeds.",
                              .if_word = "yes"}},
    [ELEMENTS] = {"elements", TYPE_COUNT, .meaning = "n, the elements in all, without `additions`"},
    [ACCESSES] =
        {"accesses", TYPE_COUNT,
         .meaning =
             "Atomic accesses, as the simulator counts them. Spinning on one word counts once"},
    [ACCESSES_TO_DRAIN] = {"accesses_to_drain", TYPE_COUNT,
                           .meaning = "Those made until the last element is out"},
    [ADDED_MEANWHILE] = {"added_meanwhile", TYPE_COUNT,
                         .meaning = "Those of the `additions` that began before the last remove "
                                    "ended"},
    [RECURRENCE_STEPS] = {"recurrence_steps", TYPE_COUNT,
                          .meaning = "S(k) by Manber's recurrence, for the pool's counter `arity`. "
                                     "Empty without that, or if the root's subtrees are not full"},
    {0},
};

enum stream {
    STREAM_OF_POOL,
    STREAM_OF_SCHEDULE
};

struct job {
    const struct trial_request *request;
    struct trial_report *report;
    const struct contend_plugin *plugin; /* of the checking build */
    const struct contend_pool *operations;
    unsigned processes;
    struct processes *simulated;
    void *pool;
    void **handles;
    uint64_t elements;  /* they are the numbers below this, */
    uint64_t additions; /* and these, as far as they have begun, are the next */
    uint64_t added, removes_begun, removed, empty_removes;
    double arity; /* the pool's counter */
    bool *is_out;
    uint64_t accesses_to_drain;
    const char *fault; /* the first */
};

static uint64_t elements_of(const struct settings *settings) {
    return settings->size *
           (simulation_settings(settings)->start == START_EACH_SEGMENT ? settings->threads : 1);
}

static uint64_t most_elements_of(const struct settings *settings) {
    return elements_of(settings) + simulation_settings(settings)->additions;
}

static bool verify(const struct settings *settings, struct error *error) {
    if (has_producer(settings) && simulation_settings(settings)->schedule > SCHEDULE_RANDOM)
        return failure(error, "an adversary could starve the producer for ever, so start = "
                              "one-producer needs the schedule random or lock-step");
    if (has_additions(settings) && simulation_settings(settings)->adders == 0)
        return failure(error, "additions need adders above 0");
    return (settings->size <= MOST_ELEMENTS && most_elements_of(settings) <= MOST_ELEMENTS) ||
           failure(error, "a simulation takes at most %" PRIu64 " elements, with its additions",
                   MOST_ELEMENTS);
}

static bool load_checking_build(const struct contend_plugin *descriptor,
                                struct checking_build *build, struct error *error) {
    Dl_info module = {.dli_fname = ""};
    dladdr(descriptor, &module);
    struct loaded_plugin plugin = {.descriptor = descriptor};
    g_strlcpy(plugin.path, module.dli_fname, sizeof plugin.path);
    if (!checking_build_open(&plugin, build, error))
        return false;
    if (build->plugin.descriptor->interface != CONTEND_POOL)
        return failure(error, "%s is not a pool", build->plugin.path);
    return build->thread_locals.bytes == 0 ||
           failure(error, "%s uses thread-local storage, so it cannot be simulated",
                   descriptor->name);
}

static bool admits(const struct settings *settings, const struct contend_plugin *plugin,
                   struct error *error) {
    (void)settings;
    struct checking_build build;
    return load_checking_build(plugin, &build, error);
}

static bool expect(struct job *job, bool condition, const char *otherwise) {
    processes_end_call(job->simulated);
    if (!condition && !job->fault)
        job->fault = otherwise;
    return !job->fault;
}

static void create(void *context, unsigned process) {
    (void)process;
    struct job *job = context;
    job->pool = job->operations->create(&(struct contend_pool_options){
        job->processes, random_derive(job->request->seed, STREAM_OF_POOL),
        .arity = (unsigned)simulation_settings(&job->request->settings)->arity});
    expect(job, job->pool, "create failed");
}

static void attach(void *context, unsigned process) {
    struct job *job = context;
    job->handles[process] = contend_pool_attach(job->operations, job->pool);
    expect(job, job->handles[process], "attach failed");
}

static bool add(struct job *job, unsigned process, uint64_t element) {
    return expect(job, job->operations->add(job->handles[process], element) == CONTEND_YES,
                  "add failed");
}

static void add_sample(void *context, unsigned process) {
    add(context, process, UINT64_MAX);
}

static void remove_sample(void *context, unsigned process) {
    struct job *job = context;
    uint64_t element = 0;
    enum contend_result result = job->operations->remove(job->handles[process], &element);
    expect(job, result == CONTEND_YES && element == UINT64_MAX, "a lone element did not come out");
}

static void fill(void *context, unsigned process) {
    struct job *job = context;
    unsigned start = simulation_settings(&job->request->settings)->start;
    uint64_t end = start == START_ONE_SEGMENT || start == START_ONE_PRODUCER
                       ? job->elements
                       : job->elements * (process + 1) / job->processes;
    while (job->added < end && add(job, process, job->added))
        job->added++;
}

static bool remove_one(struct job *job, unsigned process) {
    uint64_t element = UINT64_MAX;
    enum contend_result result = job->operations->remove(job->handles[process], &element);
    if (result != CONTEND_YES) {
        job->empty_removes++;
        expect(job, result == CONTEND_NO, "remove answered with an error");
        return false;
    }
    if (!expect(job, element < job->elements + job->additions,
                "an element came out that never went in") ||
        !expect(job, !job->is_out[element], "an element came out twice"))
        return false;
    job->is_out[element] = true;
    job->removed++;
    job->accesses_to_drain = processes_accesses(job->simulated);
    return true;
}

static void drain(void *context, unsigned process) {
    while (remove_one(context, process))
        continue;
}

static bool may_give_up_early(const struct job *job) {
    return job->operations->promises[CONTEND_POOL_REMOVE].guarantee == CONTEND_AT_REST;
}

/* The adders are the last processes, since the first may have all elements, or be put to sleep.
 * One that has no more to add removes like the others. */
static void add_or_remove(void *context, unsigned process) {
    struct job *job = context;
    const struct simulation_settings *own = simulation_settings(&job->request->settings);
    bool adds = job->processes - process <= ceil(job->processes * own->adders / 100);
    while (adds && job->additions < own->additions &&
           job->removed + job->empty_removes < job->elements && !job->fault)
        add(job, process, job->elements + job->additions++);
    /* The other n - 1 removes leave one of the n elements in the pool throughout this one. */
    while (job->removes_begun < job->elements && !job->fault) {
        job->removes_begun++;
        expect(job, remove_one(job, process) || may_give_up_early(job),
               "remove said \"empty\" while an element was in the pool throughout");
    }
}

/* A consumer leaves after an "empty" that began when all elements were in. */
static void produce_or_consume(void *context, unsigned process) {
    struct job *job = context;
    if (process == 0)
        fill(job, process);
    for (bool is_last = false; !is_last && !job->fault; drain(job, process))
        is_last = job->added == job->elements;
}

static void read_counters(void *context, unsigned process) {
    (void)process;
    struct job *job = context;
    trial_read_counters(job->request, job->plugin, job->pool, job->report);
    job->arity = plugin_read_counter(job->plugin, job->pool, "arity");
}

static void detach(void *context, unsigned process) {
    struct job *job = context;
    contend_pool_detach(job->operations, job->handles[process]);
}

static void refuse_element(void *context, uint64_t element) {
    (void)element;
    expect(context, false, "the drained pool still holds an element");
}

static void inspect_and_destroy(void *context, unsigned process) {
    struct job *job = context;
    if (may_give_up_early(job) || has_additions(&job->request->settings))
        drain(job, process);
    expect(job, job->removed == job->elements + job->additions, "an element never came out");
    detach(job, process);
    const char *broken =
        job->operations->inspect ? job->operations->inspect(job->pool, refuse_element, job) : NULL;
    if (expect(job, !broken, broken))
        job->operations->destroy(job->pool);
}

static bool is_sound(const struct job *job) {
    return !job->fault || failure(&job->report->note, "%s", job->fault);
}

static bool alone(struct job *job, unsigned process, thread_body *body,
                  struct simulated_scheduler *learner) {
    return processes_run_alone(job->simulated, process, body, job, learner) && is_sound(job);
}

static bool one_by_one(struct job *job, unsigned first, thread_body *body) {
    for (unsigned process = first; process < job->processes; process++)
        if (!alone(job, process, body, NULL))
            return false;
    return true;
}

/* One element goes in and out for each process, which shows the schedule where its segment is. */
static bool survey(struct job *job, struct simulated_scheduler *scheduler) {
    for (unsigned process = 0; process < job->processes; process++)
        if (!alone(job, process, add_sample, scheduler) ||
            !alone(job, process, remove_sample, NULL))
            return false;
    return true;
}

static struct trial_row *add_row(const struct job *job) {
    struct trial_row *row = trial_add_row(job->report, "all");
    row->succeeded =
        job->removed + (has_producer(&job->request->settings) ? job->added : job->additions);
    row->operations = row->succeeded + job->empty_removes;
    row->peak_rss_bytes = 0; /* it would be the simulator's */
    trial_set_cell(row, SIMULATED, "yes");
    trial_set_cell(row, ELEMENTS, "%" PRIu64, job->elements);
    trial_set_cell(row, ACCESSES, "%" PRIu64, processes_accesses(job->simulated));
    trial_set_cell(row, ACCESSES_TO_DRAIN, "%" PRIu64, job->accesses_to_drain);
    trial_set_cell(row, ADDED_MEANWHILE, "%" PRIu64, job->additions);
    return row;
}

static void add_recurrence(const struct job *job, struct trial_row *row) {
    uint64_t steps = job->arity >= 2
                         ? recurrence_steps(job->processes, (uint64_t)fmin(job->arity, UINT_MAX))
                         : 0;
    if (steps > 0)
        trial_set_cell(row, RECURRENCE_STEPS, "%" PRIu64, steps);
}

static thread_body *main_part(const struct settings *settings) {
    if (has_producer(settings))
        return produce_or_consume;
    return has_additions(settings) ? add_or_remove : drain;
}

static bool simulate(struct job *job, struct simulated_scheduler *scheduler) {
    bool produces = has_producer(&job->request->settings);
    if (!alone(job, 0, create, NULL) || !one_by_one(job, 0, attach) || !survey(job, scheduler) ||
        !(produces || one_by_one(job, 0, fill)) ||
        !processes_run(job->simulated, main_part(&job->request->settings), job, scheduler))
        return false;
    struct trial_row *row = add_row(job);
    if (!is_sound(job) || !alone(job, 0, read_counters, NULL))
        return false;
    add_recurrence(job, row);
    return one_by_one(job, 1, detach) && alone(job, 0, inspect_and_destroy, NULL) &&
           processes_check_heap(job->simulated);
}

static bool run(const struct trial_request *request, const struct contend_plugin *plugin,
                struct trial_report *report) {
    struct checking_build build;
    if (!load_checking_build(plugin, &build, &report->note))
        return false;
    const struct settings *settings = &request->settings;
    struct processes *simulated =
        processes_open(&build, (unsigned)settings->threads, &report->note);
    if (!simulated)
        return false;
    g_autofree void **handles = g_new0(void *, settings->threads);
    g_autofree bool *is_out = g_new0(bool, most_elements_of(settings));
    struct job job = {request,
                      report,
                      build.plugin.descriptor,
                      build.plugin.descriptor->operations,
                      (unsigned)settings->threads,
                      simulated,
                      .handles = handles,
                      .elements = elements_of(settings),
                      .is_out = is_out};
    struct simulated_scheduler *scheduler =
        schedule_new(simulation_settings(settings)->schedule, job.processes,
                     random_derive(request->seed, STREAM_OF_SCHEDULE));
    report->validated = simulate(&job, scheduler);
    schedule_free(scheduler);
    return report->validated;
}

const struct workload simulation_workload = {
    .name = "simulation",
    .summary = "drains a pool under a simulated schedule of `threads` processes, and counts steps",
    .interface = CONTEND_POOL,
    .parameters = parameters,
    .columns = columns,
    .verify = verify,
    .admits = admits,
    .run = run,
};
