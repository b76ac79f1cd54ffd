#include "workloads/pool/keys.h"

#include "workloads/driver/run_length.h"
#include "workloads/pool/arity.h"
#include "workloads/pool/disorder.h"
#include "workloads/pool/openmp_tasks.h"
#include "workloads/pool/patterns.h"
#include "workloads/pool/watched_calls.h"

#include <inttypes.h>

#define MOST_ELEMENTS UINT64_C(1000000000000)
/* Our pools take 8, and a linked queue 32. An array that has just doubled lies beside the old one.
 */
#define BYTES_PER_ELEMENT 32
/* A pool that acts as a queue holds the widest level of the task tree, taken to be a tenth. */
#define TASKS_FOR_EACH_HELD 10
/* Seconds for each task, which is more than any run can use. */
#define MOST_WORK 1000000000
/* A log counts its calls in 32 bits. */
#define MOST_LOGGED_CALLS 1e8

static const char *const patterns[] = {[PATTERN_BALANCED] = "balanced",
                                       [PATTERN_ONE_PRODUCER] = "one-producer",
                                       [PATTERN_HALF_PRODUCERS] = "half-producers",
                                       [PATTERN_DRAIN] = "drain",
                                       [PATTERN_NEARLY_EMPTY] = "nearly-empty",
                                       [PATTERN_TASK_TREE] = "task-tree",
                                       [PATTERN_PAIRS] = "pairs",
                                       [PATTERN_ROUND_TRIP] = "round-trip",
                                       NULL};

static bool is_task_tree(const struct settings *settings) {
    return pool_settings(settings)->pattern == PATTERN_TASK_TREE;
}

static bool is_round_trip(const struct settings *settings) {
    return pool_settings(settings)->pattern == PATTERN_ROUND_TRIP;
}

static bool is_unpaced(const struct settings *settings) {
    return settings->metering.rates.length == 0;
}

static bool has_an_order(const struct settings *settings) {
    return !is_task_tree(settings) && !is_round_trip(settings);
}

static const struct condition unpaced = {"calls that are not due at a rate", is_unpaced};
static const char *const answers[] = {"no", "yes", NULL};
static const struct condition open_ended = {
    "a pattern other than drain and task-tree, whose length is their size", pattern_has_length};

const struct parameter *const pool_parameters[] = {
    &(const struct parameter){
        "pattern", PARAMETER_CHOICE, OWN_SETTING(pool_settings, pattern), "balanced",
        "who adds and who removes", .choices = patterns,
        .value_words = VALUE_WORDS({"nearly-empty", "three removes for each add"},
                                   {"one-producer", "one thread adds and the others remove"},
                                   {"half-producers", "half add and the others remove"},
                                   {"drain", "only removes"}, {"task-tree", "a tree of tasks"},
                                   {"pairs", "each thread adds and then removes"},
                                   {"round-trip", "round trips between two threads"})},
    &(const struct parameter){OPERATIONS_KEY, .needs = &open_ended},
    &(const struct parameter){DURATION_KEY, .needs = &open_ended},
    &(const struct parameter){
        "burst", PARAMETER_COUNT, OWN_SETTING(pool_settings, burst), "1",
        "like calls for each draw of balanced and nearly-empty: 1, 2, 4 to 64", .least = 1,
        .most = CALLS_IN_WORD,
        .needs = &(const struct condition){"pattern = balanced or nearly-empty", pattern_is_random},
        .words = "bursts of $"},
    &(const struct parameter){"work", PARAMETER_COUNT, OWN_SETTING(pool_settings, work), "0",
                              "rounds of hashing in each task of task-tree", .most = MOST_WORK,
                              .needs =
                                  &(const struct condition){"pattern = task-tree", is_task_tree},
                              .words = "$ rounds of work a task"},
    &(const struct parameter){ARITY_KEY(pool_settings)},
    &(const struct parameter){
        RATE_KEY, .needs = &(const struct condition){"pattern = balanced, nearly-empty or pairs",
                                                     pattern_is_mix}},
    &arrivals_parameter,
    &interval_parameter,
    STALL_PARAMETERS,
    &(const struct parameter){"think", PARAMETER_SECONDS, OWN_SETTING(pool_settings, think), NULL,
                              "the mean time that a thread spends before each call, as in 200ns",
                              .needs = &unpaced, .words = "$ of thinking before a call"},
    &(const struct parameter){"latency", PARAMETER_CHOICE, SETTING(metering.times_each_call), "no",
                              "whether to time every call, or every round trip", .choices = answers,
                              .needs = &unpaced, .words = "every call timed"},
    &(const struct parameter){
        "measure_order", PARAMETER_CHOICE, OWN_SETTING(pool_settings, measures_order), "no",
        "whether to count the older elements that each remove passes over", .choices = answers,
        .needs = &(const struct condition){"a pattern other than task-tree and round-trip",
                                           has_an_order},
        .words = "every call logged"},
    NULL,
};

static double logged_calls(const struct settings *settings) {
    return (double)settings->operations * MAX(1, metering_steps(settings)) +
           2 * (double)pattern_prefilled(settings);
}

bool pool_verify(const struct settings *settings, struct error *error) {
    unsigned pattern = pool_settings(settings)->pattern;
    uint64_t most = pattern == PATTERN_TASK_TREE ? MOST_TASKS : MOST_ELEMENTS;
    if (settings->size > most)
        return failure(error, "the size of the pattern %s can be at most %" PRIu64,
                       patterns[pattern], most);
    if (is_round_trip(settings) && (settings->threads != 2 || settings->size != 1))
        return failure(
            error, "a round trip has two threads and one element; set threads = 2 and size = 1");
    if (pool_settings(settings)->measures_order && logged_calls(settings) > MOST_LOGGED_CALLS)
        return failure(error,
                       "measure_order logs at most %.0f calls, those of the prefill included",
                       MOST_LOGGED_CALLS);
    if (pool_settings(settings)->measures_order && settings->duration > 0)
        return failure(
            error, "measure_order logs every call, so it needs `operations` and not a duration");
    if (!metering_verify(settings, error))
        return false;
    return CALLS_IN_WORD % pool_settings(settings)->burst == 0 ||
           failure(error, "burst must be a power of two, and %" PRIu64 " is not",
                   pool_settings(settings)->burst);
}

bool pool_admits(const struct settings *settings, const struct contend_plugin *plugin,
                 struct error *error) {
    if (plugin == &openmp_tasks && calls_are_watched(settings))
        return failure(
            error, "%s makes no calls on a pool, so it takes no think, latency, interval or stall",
            plugin->name);
    return plugin != &openmp_tasks || pool_settings(settings)->pattern == PATTERN_TASK_TREE ||
           failure(error, "%s is not a pool: it runs only the pattern %s, not %s", plugin->name,
                   patterns[PATTERN_TASK_TREE], patterns[pool_settings(settings)->pattern]);
}

bool pool_admits_threads(const struct settings *settings, const struct contend_plugin *plugin,
                         struct error *error) {
    struct users users = pattern_users(settings);
    bool of_producers = plugin->traits & CONTEND_ONE_PRODUCER && users.producers > 1;
    return !(of_producers || (plugin->traits & CONTEND_ONE_CONSUMER && users.consumers > 1)) ||
           failure(error, "%s serves one %s, so it sits out where the pattern %s has more",
                   plugin->name, of_producers ? "producer" : "consumer",
                   patterns[pool_settings(settings)->pattern]);
}

uint64_t pool_default_threads(const struct settings *settings) {
    return is_round_trip(settings) ? 2 : 1;
}

uint64_t pool_bytes_needed(const struct settings *settings, const struct contend_plugin *plugin) {
    if (plugin == &openmp_tasks)
        return 0;
    double log =
        pool_settings(settings)->measures_order * logged_calls(settings) * DISORDER_BYTES_PER_CALL;
    return metering_bytes(settings) + (uint64_t)log +
           settings->size * BYTES_PER_ELEMENT /
               (pool_settings(settings)->pattern == PATTERN_TASK_TREE ? TASKS_FOR_EACH_HELD : 1);
}
