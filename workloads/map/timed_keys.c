#include "workloads/map/timed_keys.h"

#include "workloads/driver/process_memory.h"
#include "workloads/plugin/map_interface.h"

#include <glib.h>
#include <inttypes.h>
#include <math.h>

/* Few enough that no map is refused for keys that it would not get round to. */
#define LEAST_CALLS_PER_SECOND 1e6
/* Any rarer sample would be empty in most trials. */
#define RAREST_SAMPLE 1000000000
/* At this exponent the first key gets 99.9% of the calls. */
#define STEEPEST_SKEW 10

unsigned call_of_group(const struct settings *settings, enum group group) {
    const struct map_settings *own = map_settings(settings);
    const unsigned calls[GROUPS] = {
        [GETTERS] = CONTEND_GET,
        [INSERTERS] = own->overwrite ? CONTEND_PUT : CONTEND_INSERT,
        [REMOVERS] = own->reinsert ? CALL_REINSERT : CONTEND_REMOVE,
        [SEARCHERS] = CONTEND_SUCCESSOR,
    };
    return calls[group];
}

const char *const phases_of_groups[] = {"get",      "insert",       "remove", "successor",
                                        RATE_PHASE, INTERVAL_PHASE, NULL};
const char *const metered_phases[] = {RATE_PHASE, INTERVAL_PHASE, NULL};

static bool draws_keys(const struct settings *settings) {
    const struct map_settings *own = map_settings(settings);
    unsigned keyless = CALL_BIT(CONTEND_MINIMUM) | CALL_BIT(CONTEND_MAXIMUM) |
                       CALL_BIT(CONTEND_KEYS) | CALL_BIT(CONTEND_VALUES) | CALL_BIT(CALL_APPEND);
    if (own->key_space == RISING)
        keyless |= CALL_BIT(CONTEND_INSERT) | CALL_BIT(CONTEND_REMOVE);
    /* Only `mix` has percentages. */
    unsigned calls = calls_among(own->percentage);
    return own->loop != BARE_LOOP && (!calls || calls & ~keyless);
}

static bool is_skewed(const struct settings *settings) {
    return map_settings(settings)->distribution != UNIFORM;
}

/* In `mix`, `groups` or `rotation`. */
static bool calls_successor(const struct settings *settings) {
    const struct map_settings *own = map_settings(settings);
    return own->percentage[CONTEND_SUCCESSOR] > 0 || own->group_share[SEARCHERS] > 0 ||
           own->batch > 0;
}

/* In `groups` or `rotation`. */
static bool has_inserters(const struct settings *settings) {
    return map_settings(settings)->group_share[INSERTERS] > 0 || map_settings(settings)->batch > 0;
}

static bool samples_latency(const struct settings *settings) {
    return map_settings(settings)->latency;
}

static bool is_unpaced(const struct settings *settings) {
    return settings->metering.rates.length == 0 && map_settings(settings)->speed == 0;
}

static bool has_a_loop(const struct settings *settings) {
    return map_settings(settings)->loop != BARE_LOOP;
}

const struct parameter prefill_parameter = {
    "prefill",
    PARAMETER_PERCENTAGE,
    OWN_SETTING(map_settings, prefill),
    "0%",
    .help = "share of the key range inserted before the clock starts",
    .words = "$ full at the start"};
const struct parameter distribution_parameter = {
    "distribution",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, distribution),
    "uniform",
    "how keys are drawn; latest is Zipf's law from the newest key back",
    .choices =
        (const char *const[]){[UNIFORM] = "uniform", [ZIPF] = "zipf", [LATEST] = "latest", NULL},
    .needs = &(const struct condition){"calls on drawn keys", draws_keys},
    .value_words =
        VALUE_WORDS({"zipf", "keys by Zipf's law"}, {"latest", "newest keys most often"})};
const struct parameter skew_parameter = {
    "skew",
    PARAMETER_NUMBER,
    OWN_SETTING(map_settings, skew),
    "0.99",
    "Zipf's exponent",
    .most = STEEPEST_SKEW,
    .needs = &(const struct condition){"distribution = zipf or latest", is_skewed},
    .words = "Zipf exponent $"};
const struct parameter missing_successor_parameter = {
    "missing_successor",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, missing_successor),
    "refuse",
    "for a map without successor, get calls get on rising keys",
    .choices = (const char *const[]){[REFUSE] = "refuse", [BY_GET] = "get", NULL},
    .needs = &(const struct condition){"calls of successor", calls_successor},
    .words = ""};
const struct parameter overwrite_parameter = {
    "overwrite",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, overwrite),
    "no",
    "whether the inserts are calls of put, which give a present key the new value",
    .choices = (const char *const[]){"no", "yes", NULL},
    .needs = &(const struct condition){"inserters", has_inserters},
    .value_words = VALUE_WORDS({"yes", "inserts that overwrite"})};
const struct parameter pages_parameter = {
    "pages",
    PARAMETER_CHOICE,
    SETTING(pages),
    "system",
    "huge has the allocator ask for huge pages",
    .choices = (const char *const[]){[SYSTEM_PAGES] = "system", [HUGE_PAGES] = "huge", NULL},
    .words = "$ pages"};

const struct parameter latency_parameter = {
    "latency",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, latency),
    "no",
    "whether to time a random sample of single calls",
    .choices = (const char *const[]){"no", "yes", NULL},
    .needs =
        &(const struct condition){
            "calls that are not due at set times, all of which are timed anyway", is_unpaced},
    .words = "some calls timed singly"};
const struct parameter latency_one_in_parameter = {
    "latency_one_in",
    PARAMETER_COUNT,
    OWN_SETTING(map_settings, latency_one_in),
    "100",
    "one call in so many is in that sample",
    .least = 1,
    .most = RAREST_SAMPLE,
    .needs = &(const struct condition){"latency = yes", samples_latency},
    .words = "one call in $ timed"};
const struct parameter caller_parameter = {
    "caller",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, caller),
    "overlapping",
    "branching acts on each answer, as most programs do; overlapping lets the processor run ahead",
    .choices =
        (const char *const[]){[OVERLAPPING] = "overlapping", [BRANCHING] = "branching", NULL},
    .needs = &(const struct condition){"loop = driver", has_a_loop},
    .value_words = VALUE_WORDS({"branching", "callers that branch on the answer"})};

const struct parameter weigh_parameter = {"weigh",
                                          PARAMETER_CHOICE,
                                          OWN_SETTING(map_settings, weigh),
                                          "no",
                                          "whether to weigh the map at the end",
                                          .choices = (const char *const[]){"no", "yes", NULL},
                                          .words = ""};

uint64_t prefill_entries(const struct settings *settings) {
    return (uint64_t)roundl((long double)settings->size * (map_settings(settings)->prefill / 100));
}

static double calls_of_all_steps(const struct settings *settings) {
    return run_length_calls(settings) * MAX(1, metering_steps(settings));
}

double timed_run_entries(const struct settings *settings, double inserts, double removes) {
    double size = (double)settings->size, prefilled = (double)prefill_entries(settings);
    double calls = calls_of_all_steps(settings) + settings->duration * LEAST_CALLS_PER_SECOND;
    if (map_settings(settings)->key_space == RISING)
        return prefilled + calls * fmax(0, inserts - removes);
    prefilled += calls * map_settings(settings)->percentage[CALL_APPEND] / 100;
    if (inserts == 0)
        return prefilled;
    double steady = size * inserts / (inserts + removes);
    return prefilled - fmax(0, steady - prefilled) * expm1(-calls * (inserts + removes) / size);
}

double timed_run_calls(const struct settings *settings) {
    return calls_of_all_steps(settings) + (double)prefill_entries(settings);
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
    if (!key_space_is_bounded(settings) && map_settings(settings)->missing_successor == BY_GET)
        return failure(error, "missing_successor = get would never reach the next key unless the "
                              "keys are dense and below `size`; set it to refuse");
    if (!key_space_verify(settings, error) || !metering_verify(settings, error))
        return false;
    return entries_fit_in_memory(prefill_entries(settings), error) ||
           failure_within(error, "prefill");
}

bool timed_run_verify_roles(const struct settings *settings, struct error *error) {
    if (map_settings(settings)->key_space == RISING)
        return failure(error, "key_space = rising needs the workload mix");
    if (map_settings(settings)->distribution == LATEST)
        return failure(error, "distribution = latest needs the workload mix");
    return timed_run_verify(settings, error);
}

bool timed_run_admits(const struct settings *settings, const struct contend_plugin *plugin,
                      unsigned call, struct error *error) {
    const struct contend_map *map = plugin->operations;
    if (!key_space_admits(settings, plugin, error))
        return false;
    if (call == CALL_APPEND || (call == CONTEND_PUT && map->put))
        return true;
    if (call == CONTEND_PUT || call == CALL_UPDATE || call == CALL_READ_MODIFY_WRITE)
        return map->replace_value || map->remove ||
               failure(error, "%s lacks the operation 'replace_value', and 'remove' to emulate it",
                       plugin->name);
    if (call == CALL_REINSERT)
        call = CONTEND_REMOVE;
    if (call == CONTEND_SCAN)
        return map->scan || map->successor ||
               failure(error, "%s lacks the operation 'scan', and 'successor' to emulate it",
                       plugin->name);
    enum contend_map_operation operation = call;
    bool is_successor = operation == CONTEND_SUCCESSOR;
    if (map_has(plugin->operations, operation) || operation == CONTEND_CONTAINS ||
        (is_successor && map_settings(settings)->missing_successor == BY_GET))
        return true;
    return failure(error, "%s lacks the operation '%s'%s", plugin->name,
                   map_operation_name(operation),
                   is_successor ? "; missing_successor = get would emulate it" : "");
}
