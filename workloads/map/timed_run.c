#include "workloads/map/timed_run.h"

#include "workloads/driver/clock.h"
#include "workloads/driver/process_memory.h"
#include "workloads/driver/span.h"
#include "workloads/driver/team.h"
#include "workloads/map/caller.h"
#include "workloads/plugin/map_interface.h"

#include <glib.h>
#include <inttypes.h>
#include <math.h>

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
    HUGE_PAGE_BYTES
};

const struct result_column timed_run_columns[] = {
    [MEAN_THREAD_SECONDS] = {"mean_thread_seconds", TYPE_NUMBER,
                             .meaning = "The mean of each thread's time from its own first call to "
                                        "its last. This is the dcvEB paper's measure"},
    [OVERLAP] = OVERLAP_COLUMN,
    [SUCCESSOR_BY] = {"successor_by", TYPE_WORD, "`native`, or `get` if it was emulated",
                      .caveat = {"For {structures}, successor is emulated by get on rising keys.",
                                 .if_word = "get"}},
    [FINAL_KEYS] = {"final_keys", TYPE_COUNT, "Keys in the map at the end",
                    .roles = ROLE_SAME_CALLS},
    [HUGE_PAGE_BYTES] = {"huge_page_bytes", TYPE_COUNT,
                         .meaning =
                             "Memory of the trial's process that lay on huge pages at the end"},
    {0},
};

struct run {
    struct subject subject;
    const struct role *roles;
    /* One of each for a thread. */
    struct ledger *prefilled, *timed;
    struct span *spans;
};

static uint64_t prefill_entries(const struct settings *settings) {
    return (uint64_t)roundl((long double)settings->size * (map_settings(settings)->prefill / 100));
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

static const struct role *role_of_thread(const struct role *role, unsigned thread) {
    for (; thread >= role->threads; role++)
        thread -= role->threads;
    return role;
}

static void work(struct team *team, unsigned thread, void *context) {
    struct run *run = context;
    const struct settings *settings = &run->subject.request->settings;
    uint64_t threads = settings->threads;
    struct caller caller =
        caller_new(&run->subject, thread, role_of_thread(run->roles, thread)->weights);
    caller_attach(&caller);
    uint64_t entries = prefill_entries(settings);
    caller_sweep(&caller, CONTEND_INSERT, team_first_item(entries, thread, threads),
                 team_first_item(entries, thread + 1, threads));
    run->prefilled[thread] = caller.ledger;
    caller.ledger = (struct ledger){0};
    uint64_t calls = settings->calls + team_first_item(settings->operations, thread + 1, threads) -
                     team_first_item(settings->operations, thread, threads);

    double released_at = team_start(team);
    struct span span = {.start = clock_seconds()};
    if (settings->duration > 0)
        caller_call_until(&caller, released_at + settings->duration);
    else
        caller_make_calls(&caller, calls);
    span.end = clock_seconds();

    /* Detaching may free memory, which must not disturb threads that are still being timed. */
    team_meet(team);
    caller_detach(&caller);
    run->timed[thread] = caller.ledger;
    run->spans[thread] = span;
}

static struct ledger sum_ledgers(const struct ledger *ledgers, unsigned count) {
    struct ledger sum = {0};
    for (unsigned i = 0; i < count; i++)
        ledger_add(&sum, &ledgers[i]);
    return sum;
}

static struct trial_row *add_row(const struct run *run, const char *phase, unsigned first,
                                 unsigned threads, struct trial_report *report) {
    struct trial_row *row = trial_add_row(report, phase);
    struct ledger ledger = sum_ledgers(run->timed + first, threads);
    const struct span *spans = run->spans + first;
    row->operations = ledger.operations;
    row->succeeded = ledger.succeeded;
    row->seconds = spans_wall_seconds(spans, threads);
    trial_set_cell(row, MEAN_THREAD_SECONDS, "%.9f", spans_mean_seconds(spans, threads));
    trial_set_cell(row, OVERLAP, "%.3f", spans_overlap(spans, threads));
    for (unsigned thread = first; thread < first + threads; thread++)
        if (role_of_thread(run->roles, thread)->weights[CONTEND_SUCCESSOR] > 0)
            trial_set_cell(row, SUCCESSOR_BY,
                           run->subject.operations->successor ? "native" : "get");
    return row;
}

static bool conclude(const struct run *run, unsigned role_count, struct trial_report *report) {
    unsigned threads = (unsigned)run->subject.request->settings.threads;
    struct ledger whole = sum_ledgers(run->prefilled, threads);
    struct ledger timed = sum_ledgers(run->timed, threads);
    ledger_add(&whole, &timed);

    /* The rows come first, so that their peak memory is not the validation's. */
    struct trial_row *all = add_row(run, "all", 0, threads, report);
    trial_set_cell(all, FINAL_KEYS, "%" PRIu64, whole.entries);
    trial_set_cell(all, HUGE_PAGE_BYTES, "%" PRIu64, process_huge_page_bytes());
    for (unsigned i = 0, first = 0; i < role_count; first += run->roles[i++].threads)
        if (run->roles[i].phase && run->roles[i].threads > 0)
            add_row(run, run->roles[i].phase, first, run->roles[i].threads, report);
    if (!subject_validate(&run->subject, &whole, report))
        return false;
    subject_read_counters(&run->subject, report);
    return true;
}

bool timed_run(const struct trial_request *request, const struct contend_plugin *plugin,
               const struct role *roles, unsigned role_count, struct trial_report *report) {
    size_t threads = request->settings.threads;
    struct run run = {.roles = roles,
                      .prefilled = g_new0(struct ledger, threads),
                      .timed = g_new0(struct ledger, threads),
                      .spans = g_new0(struct span, threads)};
    subject_prepare(&run.subject, request, plugin);
    bool valid = subject_create_map(&run.subject, &report->note) &&
                 team_run(request, work, &run, report) && conclude(&run, role_count, report);
    subject_release(&run.subject);
    g_free(run.prefilled);
    g_free(run.timed);
    g_free(run.spans);
    return valid;
}
