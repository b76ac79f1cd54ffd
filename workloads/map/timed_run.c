#include "workloads/map/timed_run.h"

#include "workloads/driver/clock.h"
#include "workloads/driver/process_memory.h"
#include "workloads/driver/turns.h"
#include "workloads/map/caller.h"
#include "workloads/plugin/map_interface.h"

#include <glib.h>
#include <inttypes.h>
#include <math.h>

/* Few enough that no map is refused for keys that it would not get round to. */
#define LEAST_CALLS_PER_SECOND 1e6
#define WARMING_CALLS 16

const enum contend_map_operation operation_of_group[GROUPS] = {CONTEND_GET, CONTEND_INSERT,
                                                               CONTEND_REMOVE, CONTEND_SUCCESSOR};

const struct parameter prefill_parameter = {
    "prefill", PARAMETER_PERCENTAGE, OWN_SETTING(map_settings, prefill), "0%",
    .help = "share of the key range inserted before the clock starts"};
const struct parameter distribution_parameter = {
    "distribution",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, distribution),
    "uniform",
    "how keys are drawn",
    .choices = (const char *const[]){[UNIFORM] = "uniform", [ZIPF] = "zipf", NULL}};
const struct parameter skew_parameter = {"skew", PARAMETER_NUMBER,  OWN_SETTING(map_settings, skew),
                                         "0.99", "Zipf's exponent", .most = 10};
const struct parameter key_space_parameter = {
    "key_space",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, key_space),
    "dense",
    "sparse scatters the keys over all 64 bits",
    .choices = (const char *const[]){[DENSE] = "dense", [SPARSE] = "sparse", NULL}};
const struct parameter missing_successor_parameter = {
    "missing_successor",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, missing_successor),
    "refuse",
    "for a map without successor, get calls get on rising keys",
    .choices = (const char *const[]){[REFUSE] = "refuse", [BY_GET] = "get", NULL}};
const struct parameter pages_parameter = {
    "pages",
    PARAMETER_CHOICE,
    SETTING(pages),
    "system",
    "huge has the allocator ask for huge pages",
    .choices = (const char *const[]){[SYSTEM_PAGES] = "system", [HUGE_PAGES] = "huge", NULL}};

enum column {
    MEAN_THREAD_SECONDS,
    OVERLAP,
    SUCCESSOR_BY,
    FINAL_KEYS,
    HUGE_PAGE_BYTES,
    HUGE_PAGES_GIVEN
};

const struct result_column timed_run_columns[] = {
    [MEAN_THREAD_SECONDS] = {"mean_thread_seconds", TYPE_NUMBER,
                             "The mean of each thread's time from its own first call to "
                             "its last. This is the dcvEB paper's measure",
                             .roles = ROLE_TIME},
    [OVERLAP] = OVERLAP_COLUMN,
    [SUCCESSOR_BY] = {"successor_by", TYPE_WORD, "`native`, or `get` if it was emulated",
                      .caveat = {"For {structures}, successor is emulated by get on rising keys.",
                                 .if_word = "get"}},
    [FINAL_KEYS] = {"final_keys", TYPE_COUNT, "Keys in the map at the end",
                    .roles = ROLE_SAME_CALLS},
    [HUGE_PAGE_BYTES] = {"huge_page_bytes", TYPE_COUNT,
                         .meaning =
                             "Memory of the trial's process that lay on huge pages at the end"},
    [HUGE_PAGES_GIVEN] =
        {"huge_pages_given", TYPE_WORD, "With `pages = huge`, whether most of the map lay on them",
         .roles = ROLE_YIELDS,
         .caveat = {"Huge pages were asked for but not given in {trials} trials ({structures}); "
                    "see /sys/kernel/mm/transparent_hugepage/enabled.",
                    .if_word = "no"}},
    {0},
};

/* What one thread did in one role. */
struct part {
    struct ledger ledger;
    double seconds;
};

struct worker {
    struct ledger untimed;
    struct part parts[GROUPS]; /* by role */
};

struct run {
    struct subject subject;
    const struct role *roles;
    unsigned role_count;
    bool rotates;
    /* One of each for a thread. */
    struct worker *workers;
    struct span *spans;
};

static uint64_t prefill_entries(const struct settings *settings) {
    return (uint64_t)roundl((long double)settings->size * (map_settings(settings)->prefill / 100));
}

double timed_run_entries(const struct settings *settings, double inserts, double removes) {
    double size = (double)settings->size, prefilled = (double)prefill_entries(settings);
    if (inserts == 0)
        return prefilled;
    double calls = run_length_calls(settings) + settings->duration * LEAST_CALLS_PER_SECOND;
    double steady = size * inserts / (inserts + removes);
    return prefilled - fmax(0, steady - prefilled) * expm1(-calls * (inserts + removes) / size);
}

double timed_run_calls(const struct settings *settings) {
    return run_length_calls(settings) + (double)prefill_entries(settings);
}

bool entries_fit_in_memory(uint64_t entries, struct error *error) {
    uint64_t memory = machine_memory_bytes();
    return !memory || entries <= memory / sizeof(uint64_t) ||
           failure(error, "%" PRIu64 " entries cannot fit in this machine's %.1f GB of memory",
                   entries, (double)memory / 1e9);
}

bool timed_run_verify(const struct settings *settings, struct error *error) {
    if (settings->operations && settings->operations < settings->threads)
        return failure(error, "%" PRIu64 " operations are too few for %" PRIu64 " threads",
                       settings->operations, settings->threads);
    if (map_settings(settings)->key_space == SPARSE &&
        map_settings(settings)->missing_successor == BY_GET)
        return failure(error, "missing_successor = get would never reach the next key of key_space "
                              "= sparse; set it to refuse");
    return entries_fit_in_memory(prefill_entries(settings), error) ||
           failure_within(error, "prefill");
}

bool timed_run_admits(const struct settings *settings, const struct contend_plugin *plugin,
                      enum contend_map_operation operation, struct error *error) {
    if (map_settings(settings)->key_space == SPARSE && plugin->traits & CONTEND_BOUNDED)
        return failure(error, "%s takes only keys below a bound, and so not key_space = sparse",
                       plugin->name);
    bool is_successor = operation == CONTEND_SUCCESSOR;
    if (map_has(plugin->operations, operation) || operation == CONTEND_CONTAINS ||
        (is_successor && map_settings(settings)->missing_successor == BY_GET))
        return true;
    return failure(error, "%s lacks the operation '%s'%s", plugin->name,
                   map_operation_name(operation),
                   is_successor ? "; missing_successor = get would emulate it" : "");
}

static unsigned role_of_thread(const struct role *roles, unsigned thread) {
    unsigned role = 0;
    for (; thread >= roles[role].threads; role++)
        thread -= roles[role].threads;
    return role;
}

/* Another caller for an attached thread, with a stream of its own. */
static struct caller caller_beside(const struct caller *first, unsigned thread, unsigned number,
                                   const double weights[CONTEND_MAP_OPERATIONS]) {
    struct caller caller = caller_new(first->subject, number * MOST_THREADS + thread, weights);
    caller.handle = first->handle;
    return caller;
}

static void warm_up(void *caller) {
    caller_make_calls(caller, WARMING_CALLS);
}

static void call_in_one_role(struct caller *caller, struct stint *stint, uint64_t calls) {
    for (uint64_t done = 0, batch; (batch = stint_next_batch(stint, done, calls)) > 0;
         done += batch)
        caller_make_calls(caller, batch);
}

/* The stint counts whole rotations, so that no pause falls within one. */
static void call_in_rotation(const struct run *run, const struct caller *first, struct stint *stint,
                             uint64_t calls) {
    struct caller callers[GROUPS];
    double seconds[GROUPS] = {0};
    for (unsigned role = 0; role < GROUPS; role++)
        callers[role] = caller_beside(first, stint->thread, 2 + role, run->roles[role].weights);
    uint64_t batch = map_settings(&run->subject.request->settings)->batch;
    uint64_t rotations = (calls + GROUPS * batch - 1) / (GROUPS * batch);
    uint64_t left = calls ? calls : UINT64_MAX;
    for (uint64_t done = 0, next; (next = stint_next_batch(stint, done, rotations)) > 0;
         done += next) {
        double now = clock_seconds();
        for (uint64_t i = 0; i < next * GROUPS && left > 0; i++) {
            double before = now;
            uint64_t count = MIN(batch, left);
            caller_make_calls(&callers[i % GROUPS], count);
            left -= count;
            now = clock_seconds();
            seconds[i % GROUPS] += now - before;
        }
    }
    for (unsigned role = 0; role < GROUPS; role++)
        run->workers[stint->thread].parts[role] =
            (struct part){callers[role].ledger, seconds[role]};
}

static void serve_handicap(const struct stint *stint, double percentage) {
    double now = clock_seconds();
    double until = now + (now - stint->paused - stint->start) * percentage / 100;
    while (now < until)
        now = clock_seconds();
}

static void work(struct team *team, unsigned thread, void *context) {
    struct run *run = context;
    struct worker *worker = &run->workers[thread];
    const struct settings *settings = &run->subject.request->settings;
    uint64_t threads = settings->threads;
    unsigned role = role_of_thread(run->roles, thread);
    struct caller caller = caller_new(&run->subject, thread, run->roles[role].weights);
    caller_attach(&caller);
    uint64_t entries = prefill_entries(settings);
    caller_sweep(&caller, CONTEND_INSERT, team_first_item(entries, thread, threads),
                 team_first_item(entries, thread + 1, threads));
    struct ledger prefilled = caller.ledger;
    caller.ledger = (struct ledger){0};
    struct caller warmer =
        caller_beside(&caller, thread, 1, (double[CONTEND_MAP_OPERATIONS]){[CONTEND_GET] = 1});
    uint64_t calls = settings->calls + team_first_item(settings->operations, thread + 1, threads) -
                     team_first_item(settings->operations, thread, threads);

    struct stint stint = {team, thread, settings->duration, warm_up, .context = &warmer};
    stint_begin(&stint);
    if (caller.handle && run->rotates)
        call_in_rotation(run, &caller, &stint, calls);
    else if (caller.handle)
        call_in_one_role(&caller, &stint, calls);
    if (map_settings(settings)->handicap > 0)
        serve_handicap(&stint, map_settings(settings)->handicap);
    struct span span = stint_end(&stint);

    /* Only now, since detaching may free memory, and would disturb threads that are being timed. */
    caller_detach(&caller);
    run->spans[thread] = span;
    worker->untimed = prefilled;
    ledger_add(&worker->untimed, &warmer.ledger);
    if (!run->rotates)
        worker->parts[role] = (struct part){caller.ledger, span.end - span.start};
}

/* For the roles from `first_role` up to `end_role`, on these threads. */
static struct trial_row *add_row(const struct run *run, const char *phase, unsigned first_role,
                                 unsigned end_role, unsigned first, unsigned threads,
                                 struct trial_report *report) {
    struct trial_row *row = trial_add_row(report, phase);
    double seconds = 0;
    for (unsigned role = first_role; role < end_role; role++) {
        for (unsigned thread = first; thread < first + threads; thread++) {
            const struct part *part = &run->workers[thread].parts[role];
            row->operations += part->ledger.operations;
            row->succeeded += part->ledger.succeeded;
            seconds += part->seconds;
        }
        if (run->roles[role].threads > 0 && run->roles[role].weights[CONTEND_SUCCESSOR] > 0)
            trial_set_cell(row, SUCCESSOR_BY,
                           run->subject.operations->successor ? "native" : "get");
    }
    bool is_interleaved = run->rotates && end_role - first_role == 1;
    row->seconds =
        is_interleaved ? seconds / threads : spans_wall_seconds(run->spans + first, threads);
    trial_set_cell(row, MEAN_THREAD_SECONDS, "%.9f", seconds / threads);
    trial_set_cell(row, OVERLAP, "%.3f", spans_overlap(run->spans + first, threads));
    return row;
}

static void note_huge_pages(const struct run *run, struct trial_row *row,
                            const struct trial_report *report) {
    uint64_t huge = process_huge_page_bytes(), resident = process_rss_bytes();
    uint64_t grown = resident - MIN(resident, report->bytes_at_start);
    trial_set_cell(row, HUGE_PAGE_BYTES, "%" PRIu64, huge);
    if (run->subject.request->settings.pages == HUGE_PAGES)
        trial_set_cell(row, HUGE_PAGES_GIVEN, huge > grown / 2 ? "yes" : "no");
}

static bool conclude(const struct run *run, struct trial_report *report) {
    unsigned threads = (unsigned)run->subject.request->settings.threads;
    struct ledger whole = {0};
    for (unsigned thread = 0; thread < threads; thread++) {
        ledger_add(&whole, &run->workers[thread].untimed);
        for (unsigned role = 0; role < run->role_count; role++)
            ledger_add(&whole, &run->workers[thread].parts[role].ledger);
    }

    /* The rows come first, so that their peak memory is not the validation's. */
    struct trial_row *all = add_row(run, "all", 0, run->role_count, 0, threads, report);
    trial_set_cell(all, FINAL_KEYS, "%" PRIu64, whole.entries);
    note_huge_pages(run, all, report);
    for (unsigned role = 0, first = 0; role < run->role_count; role++) {
        const struct role *each = &run->roles[role];
        if (each->phase && each->threads > 0)
            add_row(run, each->phase, role, role + 1, first, each->threads, report);
        first += run->rotates ? 0 : each->threads;
    }
    if (!subject_validate(&run->subject, &whole, report))
        return false;
    subject_read_counters(&run->subject, report);
    return true;
}

bool timed_run(const struct trial_request *request, const struct contend_plugin *plugin,
               const struct role *roles, unsigned role_count, struct trial_report *report) {
    size_t threads = request->settings.threads;
    struct run run = {.roles = roles,
                      .role_count = role_count,
                      .rotates = map_settings(&request->settings)->batch > 0,
                      .workers = g_new0(struct worker, threads),
                      .spans = g_new0(struct span, threads)};
    subject_prepare(&run.subject, request, plugin);
    bool valid = subject_create_map(&run.subject, &report->note) &&
                 team_run(request, work, &run, report) && conclude(&run, report);
    subject_release(&run.subject);
    g_free(run.workers);
    g_free(run.spans);
    return valid;
}
