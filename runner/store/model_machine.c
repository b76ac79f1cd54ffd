#include "runner/store/model_machine.h"

#include "runner/store/measuring_keys.h"
#include "runner/text/key_table.h"

#include <math.h>
#include <string.h>

/* The most on which simulated speed-ups are validated against real threads (docs/profiling.md). */
#define VALIDATED_PROCESSORS 2

#define LONGEST_NANOSECONDS 100000
#define SMALLEST_CACHE_BYTES 4096
#define LARGEST_CACHE_BYTES ((uint64_t)1 << 32)
/* A level 1 cache answers in less than a nanosecond, but nothing does in less than this. */
#define SHORTEST_NANOSECONDS 0.1

static bool parse_nanoseconds(const char *text, void *field, const void *context,
                              struct error *error) {
    static const struct parameter number = {.type = PARAMETER_NUMBER, .most = LONGEST_NANOSECONDS};
    return key_store(&number, text, field, context, error) &&
           (*(double *)field >= SHORTEST_NANOSECONDS ||
            failure(error, "'%s' is less than %g", text, SHORTEST_NANOSECONDS));
}

#define TIME_KEY(name, field, meaning, told)                                                       \
    &(const struct parameter) {                                                                    \
        name, PARAMETER_SPECIAL, offsetof(struct simulated_costs, field),                          \
            .help = (meaning), .parse = parse_nanoseconds, .words = (told)                         \
    }
#define SIZE_KEY(name, level, meaning, told)                                                       \
    &(const struct parameter) {                                                                    \
        name, PARAMETER_COUNT, offsetof(struct simulated_costs, cache_bytes[level]), NULL,         \
            meaning, SMALLEST_CACHE_BYTES, .most = LARGEST_CACHE_BYTES, .words = (told)            \
    }

const struct parameter *const cost_keys[] = {
    TIME_KEY("handoff_ns", handoff_ns, "from one processor's write until another has read it",
             "a hand-off of $ ns"),
    SIZE_KEY("l1_bytes", LEVEL_1, "each processor's first cache", "an L1 of $ bytes"),
    TIME_KEY("l1_ns", cache_ns[LEVEL_1], "the time of a load from that", "an L1 of $ ns"),
    SIZE_KEY("l2_bytes", LEVEL_2, "each processor's second cache", "an L2 of $ bytes"),
    TIME_KEY("l2_ns", cache_ns[LEVEL_2], "the time of a load from that", "an L2 of $ ns"),
    SIZE_KEY("l3_bytes", LEVEL_3, "the cache that all processors share", "an L3 of $ bytes"),
    TIME_KEY("l3_ns", cache_ns[LEVEL_3], "the time of a load from that", "an L3 of $ ns"),
    TIME_KEY("memory_ns", memory_ns, "the time of a load from memory", "memory of $ ns"),
    NULL,
};

const struct parameter extrapolate_key = {
    "extrapolate",
    PARAMETER_CHOICE,
    0,
    "no",
    "whether simulated times are shown on over " G_STRINGIFY(VALIDATED_PROCESSORS) " processors",
    .choices = (const char *const[]){"no", "yes", NULL}};

static bool read_extrapolation(const struct ini_file *experiment, unsigned *wanted,
                               struct error *error) {
    const struct ini_section *general =
        experiment ? ini_find_section(experiment, "experiment", "") : NULL;
    const struct ini_entry *entry = general ? ini_find_entry(general, extrapolate_key.name) : NULL;
    *wanted = false;
    return !entry || key_store(&extrapolate_key, entry->value, wanted, NULL, error) ||
           ini_blame(entry, error);
}

bool model_verify_keys(const struct ini_file *experiment, bool is_simulated, struct error *error) {
    for (unsigned i = 0; !is_simulated && i < experiment->sections->len; i++) {
        const struct ini_section *section = experiment->sections->pdata[i];
        for (unsigned j = 0; j < section->entries->len; j++) {
            const struct ini_entry *entry = section->entries->pdata[j];
            if (!g_strv_contains(measuring_kinds, section->kind) ||
                (!key_find(cost_keys, entry->key) && strcmp(entry->key, extrapolate_key.name) != 0))
                continue;
            error_set(error, "it has no effect without simulate = yes");
            return ini_blame(entry, error);
        }
    }
    return read_extrapolation(experiment, &(unsigned){0}, error);
}

/* Round figures for a server, where the portrait lacks a cost: one processor has no hand-off. */
static const struct simulated_costs round_costs = {
    100, {32 << 10, 1 << 20, 32 << 20}, {1, 4, 15}, 100};

static double choose_time(double given, double measured, double otherwise) {
    if (given > 0)
        return given;
    return measured > 0 ? CLAMP(measured, SHORTEST_NANOSECONDS, LONGEST_NANOSECONDS) : otherwise;
}

/* With its times rounded as in machine.json, so that a resumed run gets the same costs. */
static struct portrait as_recorded(const struct portrait *portrait) {
    struct portrait recorded = {0};
    json_t *record = json_pack("{s:o}", PORTRAIT_KEY, portrait_describe(portrait));
    portrait_read(record, &recorded);
    json_decref(record);
    return recorded;
}

/* The last cache stands for any that the machine lacks, and is the shared one if it has more. */
static struct cache_level measured_cache(const struct portrait *portrait, unsigned level) {
    if (portrait->cache_count == 0)
        return (struct cache_level){0};
    unsigned last = portrait->cache_count - 1;
    return portrait->caches[level == LEVEL_3 ? last : MIN(level, last)];
}

struct simulated_costs model_costs(struct simulated_costs given, const struct portrait *portrait) {
    struct portrait recorded = as_recorded(portrait);
    struct simulated_costs costs = given;
    costs.handoff_ns =
        choose_time(given.handoff_ns, portrait_handoffs(&recorded).median, round_costs.handoff_ns);
    costs.memory_ns = choose_time(given.memory_ns, recorded.memory_ns, round_costs.memory_ns);
    for (unsigned level = 0; level < MODEL_CACHES; level++) {
        struct cache_level measured = measured_cache(&recorded, level);
        costs.cache_ns[level] =
            choose_time(given.cache_ns[level], measured.latency_ns, round_costs.cache_ns[level]);
        if (!given.cache_bytes[level])
            costs.cache_bytes[level] =
                measured.bytes ? CLAMP(measured.bytes, SMALLEST_CACHE_BYTES, LARGEST_CACHE_BYTES)
                               : round_costs.cache_bytes[level];
    }
    return costs;
}

char *model_costs_describe(struct simulated_costs costs) {
    GString *text = g_string_new("");
    for (size_t i = 0; cost_keys[i]; i++) {
        struct parameter key = *cost_keys[i];
        key.type = key.parse ? PARAMETER_NUMBER : key.type;
        g_autofree char *value = key_format(&key, &costs);
        if (strcmp(value, "0") != 0)
            g_string_append_printf(text, "%s%s=%s", text->len ? " " : "", key.name, value);
    }
    return g_string_free(text, false);
}

static bool goes_beyond_validation(const struct results *results) {
    const double *threads = results_numbers(results, COLUMN_THREADS);
    bool is_simulated = results_have_role(results, ROLE_PROFILED);
    for (unsigned row = 0; is_simulated && row < results->csv->rows; row++)
        if (threads[row] > VALIDATED_PROCESSORS)
            return true;
    return false;
}

bool model_withholds_times(const struct results *results) {
    unsigned extrapolates;
    read_extrapolation(results->experiment, &extrapolates, &(struct error){""});
    return !extrapolates && goes_beyond_validation(results);
}

static bool is_simulated_time(const struct results *results, const char *name) {
    const struct result_column *column = results_declaration(results, name);
    return column && !(column->roles & ROLE_PLACE) &&
           (column->roles & ROLE_TIME || column == &general_columns[COLUMN_OPS_PER_SECOND] ||
            g_str_has_suffix(name, "_ns"));
}

void model_withhold_times(struct results *results) {
    if (!model_withholds_times(results))
        return;
    const double *threads = results_numbers(results, COLUMN_THREADS);
    for (unsigned i = 0; i < results->numbers->len; i++) {
        if (!is_simulated_time(results, results->measures->pdata[i]))
            continue;
        double *times = results->numbers->pdata[i];
        for (unsigned row = 0; row < results->csv->rows; row++)
            times[row] = threads[row] > VALIDATED_PROCESSORS ? NAN : times[row];
    }
}

char *model_describe_reach(const struct results *results) {
    if (!goes_beyond_validation(results))
        return NULL;
    return g_strdup_printf(
        "The model's times were validated only on up to %d processors. Beyond that %s.",
        VALIDATED_PROCESSORS,
        model_withholds_times(results) ? "only counts are shown; extrapolate = yes shows times too"
                                       : "they are extrapolated, and may be wrong many times over");
}
