#include "workloads/map/key_space.h"

#include "workloads/driver/metering_keys.h"
#include "workloads/driver/run_length.h"
#include "workloads/input/key_file.h"
#include "workloads/input/paths.h"
#include "workloads/input/string_file.h"
#include "workloads/map/string_shapes.h"
#include "workloads/map/uneven_keys.h"
#include "workloads/plugin/bytes_adapter.h"

#include <glib.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Like sparse keys, clusters lie in the same places in every repeat. */
#define CLUSTER_SEED 1
/* Half of a key's bits are left for the cluster's place. */
#define MOST_KEYS_IN_CLUSTER (UINT64_C(1) << 32)
/* It leaves room for 10^13 keys. */
#define MOST_SPACING 1000000
/* A thread's appends exceed their mean by so many deviations once in 10^23 trials. */
#define DEVIATIONS_OF_APPENDS 10
/* More than the calls that a thread has drawn and not made. */
#define DRAWN_AHEAD 512

static const char *const shape_names[] = {[DENSE] = "dense",
                                          [SPARSE] = "sparse",
                                          [CLUSTERED] = "clustered",
                                          [RISING] = "rising",
                                          [WORD_KEYS] = "words",
                                          [HEAVY_GAPS] = "heavy-gaps",
                                          [SCATTERED_BITS] = "scattered-bits",
                                          [STRINGS] = "strings",
                                          [URLS] = "urls",
                                          [UUIDS] = "uuids",
                                          [EMAILS] = "emails",
                                          [YCSB_KEYS] = "ycsb",
                                          [NESTED] = "nested",
                                          NULL};

static bool is_clustered(const struct settings *settings) {
    return map_settings(settings)->key_space == CLUSTERED;
}

static bool rises(const struct settings *settings) {
    return map_settings(settings)->key_space == RISING;
}

static bool has_key_file(const struct settings *settings) {
    return *map_settings(settings)->key_file;
}

const struct parameter key_space_parameter = {
    "key_space",
    PARAMETER_CHOICE,
    OWN_SETTING(map_settings, key_space),
    "dense",
    "sparse scatters the keys over all 64 bits, and clustered scatters runs of them; with rising, "
    "inserts take ever greater keys and removes the oldest; the next three are uneven; from "
    "strings on they are bytes",
    .choices = shape_names,
    .words = "$ keys",
    .value_words =
        VALUE_WORDS({"words", "words as keys"}, {"heavy-gaps", "heavy-tailed gaps between keys"},
                    {"scattered-bits", "keys of scattered bits"}, {"strings", "strings as keys"},
                    {"urls", "URLs as keys"}, {"uuids", "UUIDs as keys"},
                    {"emails", "e-mail addresses as keys"}, {"ycsb", "YCSB's keys"},
                    {"nested", "keys that are prefixes of each other"})};
const struct parameter cluster_parameter = {
    "cluster",
    PARAMETER_COUNT,
    OWN_SETTING(map_settings, cluster),
    "256",
    "neighbouring keys in a cluster: a power of two",
    .least = 2,
    .most = MOST_KEYS_IN_CLUSTER,
    .needs = &(const struct condition){"key_space = clustered", is_clustered}};
const struct parameter spacing_parameter = {
    "spacing",
    PARAMETER_COUNT,
    OWN_SETTING(map_settings, spacing),
    "1",
    "the mean distance of rising keys; above 1 they are time stamps, at uneven distances",
    .least = 1,
    .most = MOST_SPACING,
    .needs = &(const struct condition){"key_space = rising", rises},
    .words = "keys about $ apart"};
const struct parameter key_file_parameter = {
    "key_file",
    PARAMETER_TEXT,
    OWN_SETTING(map_settings, key_file),
    NULL,
    "a file of keys: numbers, or text with key_space = strings; `size` of them are used",
    .most = MOST_KEY_FILE_BYTES,
    .find_files = path_find,
    .words = "keys from $"};
const struct parameter key_column_parameter = {
    "key_column",
    PARAMETER_TEXT,
    OWN_SETTING(map_settings, key_column),
    NULL,
    "the column of a key_file that holds the keys, by heading or by number from 1",
    .most = MOST_KEY_COLUMN_BYTES,
    .needs = &(const struct condition){"a key_file", has_key_file}};

const struct parameter value_size_parameter = {"value_size",
                                               PARAMETER_COUNT,
                                               OWN_SETTING(map_settings, value_size),
                                               "8",
                                               "bytes in a value; more than 8 need a map of bytes",
                                               .least = LEAST_VALUE_BYTES,
                                               .most = MOST_VALUE_BYTES,
                                               .words = "values of $ bytes"};

/* A trace's sizes do not count, so that any map can replay its numbers. */
static bool needs_bytes(const struct settings *settings) {
    return key_space_has_strings(settings) ||
           map_settings(settings)->value_size > LEAST_VALUE_BYTES;
}

static bool fix_key_file(const struct settings *settings, struct fixed_input *keys,
                         struct error *error) {
    const struct map_settings *own = map_settings(settings);
    return (own->key_space == STRINGS ? string_file_fix
                                      : key_file_fix)(own->key_file, own->key_column, keys, error);
}

/* Its count, and what it takes. */
static bool survey_key_file(const struct settings *settings, struct string_table *table,
                            struct error *error) {
    struct fixed_input keys;
    if (!fix_key_file(settings, &keys, error))
        return false;
    *table = (struct string_table){.count = keys.count};
    return !key_space_has_strings(settings) || string_table_survey(table, &keys, keys.count, error);
}

/* `size`, and all that appends can add. */
static double numbers_in_use(const struct settings *settings) {
    double threads = (double)settings->threads;
    double share = map_settings(settings)->percentage[CALL_APPEND] / 100;
    if (share == 0)
        return (double)settings->size;
    double calls = (run_length_calls(settings) / threads + 1) * MAX(1, metering_steps(settings));
    double appends = calls * share;
    return (double)settings->size +
           threads * ceil(appends + DEVIATIONS_OF_APPENDS * sqrt(appends) + DRAWN_AHEAD);
}

double key_space_bytes(const struct settings *settings) {
    struct string_table table = {0};
    if (map_settings(settings)->key_space > STRINGS)
        return numbers_in_use(settings) * string_shape_bytes(map_settings(settings)->key_space);
    if (key_space_has_strings(settings))
        survey_key_file(settings, &table, &(struct error){""});
    else if (has_key_file(settings) || shape_is_uneven(map_settings(settings)->key_space))
        table.count = settings->size;
    return (double)string_table_bytes(&table);
}

bool key_space_is_bounded(const struct settings *settings) {
    const struct map_settings *own = map_settings(settings);
    return own->key_space == DENSE && !*own->key_file && own->percentage[CALL_APPEND] == 0;
}

bool key_space_read_inputs(const struct settings *settings,
                           struct workload_input inputs[MOST_INPUTS], unsigned *count,
                           struct error *error) {
    const struct map_settings *own = map_settings(settings);
    *count = has_key_file(settings);
    struct fixed_input keys;
    if (*count == 0 || !fix_key_file(settings, &keys, error))
        return *count == 0;
    fixed_input_describe(&keys, own->key_file, inputs);
    return true;
}

bool key_space_file_size(const struct settings *settings, uint64_t *size, struct error *error) {
    struct string_table keys = {0};
    bool valid = !has_key_file(settings) || survey_key_file(settings, &keys, error);
    *size = keys.count;
    return valid;
}

static bool has_enough_keys(const char *path, uint64_t count, uint64_t size, struct error *error) {
    return count >= size || failure(error,
                                    "%s has %" PRIu64 " different keys, fewer than size = %" PRIu64
                                    "; size = all takes them all",
                                    path, count, size);
}

static bool verify_strings(const struct settings *settings, struct error *error) {
    const struct map_settings *own = map_settings(settings);
    if (own->key_space == STRINGS && !*own->key_file)
        return failure(error, "key_space = strings needs a key_file; urls, uuids, emails, ycsb and "
                              "nested are made up");
    return own->scan_width == 0 || failure(error, "scan_width needs keys that are numbers");
}

bool key_space_verify(const struct settings *settings, struct error *error) {
    const struct map_settings *own = map_settings(settings);
    if (own->cluster & (own->cluster - 1))
        return failure(error, "cluster = %" PRIu64 " is not a power of two", own->cluster);
    if (own->key_space == RISING && own->distribution == LATEST)
        return failure(error, "key_space = rising excludes distribution = latest");
    if (own->percentage[CALL_APPEND] > 0 && (*own->key_file || own->key_space == RISING))
        return failure(error, "append needs keys beyond `size`, which %s",
                       *own->key_file ? "a key_file does not give"
                                      : "with key_space = rising belong to insert");
    if (shape_is_uneven(own->key_space) &&
        (own->percentage[CALL_APPEND] > 0 || settings->size > MOST_UNEVEN_KEYS))
        return failure(error, "key_space = %s has `size` keys, at most 2^36, and none to append",
                       shape_names[own->key_space]);
    if (key_space_has_strings(settings) && !verify_strings(settings, error))
        return false;
    if (!*own->key_file)
        return true;
    if (own->key_space != DENSE && own->key_space != STRINGS)
        return failure(error, "key_file and key_space = %s exclude each other",
                       shape_names[own->key_space]);
    uint64_t count;
    return key_space_file_size(settings, &count, error) &&
           has_enough_keys(own->key_file, count, settings->size, error);
}

bool key_space_admits(const struct settings *settings, const struct contend_plugin *plugin,
                      struct error *error) {
    const struct map_settings *own = map_settings(settings);
    if (needs_bytes(settings) && !plugin_bytes_map(plugin))
        return failure(error, "%s is a map of 64-bit numbers, and so takes no %s", plugin->name,
                       key_space_has_strings(settings) ? "strings as keys" : "value_size above 8");
    if (key_space_has_strings(settings) && own->percentage[CALL_APPEND] > 0 &&
        settings->duration > 0)
        return failure(error,
                       "%s gets strings that are made before the clock starts, so append "
                       "needs `operations` or `calls`, and not a duration",
                       plugin->name);
    if (key_space_is_bounded(settings) || !(plugin->traits & CONTEND_BOUNDED))
        return true;
    if (own->key_space != DENSE)
        return failure(error, "%s takes only keys below a bound, and so not key_space = %s",
                       plugin->name, shape_names[own->key_space]);
    return failure(error, "%s takes only keys below a bound, and so not %s", plugin->name,
                   *own->key_file ? "keys from a file" : "append");
}

bool key_space_is_meant_for(const struct settings *settings, const struct contend_plugin *plugin) {
    return needs_bytes(settings) == (plugin_bytes_map(plugin) != NULL);
}

/* The first `size` of `spread` keys that are evenly spaced among all. */
static bool sample_strings(struct string_table *table, const struct settings *settings,
                           uint64_t spread, struct error *error) {
    struct fixed_input keys;
    if (!fix_key_file(settings, &keys, error) ||
        !string_table_load(table, &keys, keys.count, error))
        return false;
    for (uint64_t i = 0; i < settings->size; i++)
        table->places[i] = table->places[(uint64_t)((__uint128_t)i * table->count / spread)];
    return true;
}

bool key_space_prepare(struct key_space *space, const struct settings *settings,
                       struct error *error) {
    const struct map_settings *own = map_settings(settings);
    *space =
        (struct key_space){.shape = own->key_space, .spacing = rises(settings) ? own->spacing : 1};
    if (shape_is_uneven(own->key_space)) {
        if (!(space->listed.places = calloc(settings->size, sizeof(uint64_t))))
            return failure(error, "out of memory for the keys");
        uneven_keys_fill(own->key_space, space->listed.places, settings->size);
    }
    if (own->key_space == CLUSTERED) {
        space->cluster_bits = (unsigned)__builtin_ctzll(own->cluster);
        space->clusters =
            permutation_seeded(UINT64_C(1) << (64 - space->cluster_bits), CLUSTER_SEED);
    }
    if (own->key_space > STRINGS)
        return string_shape_generate(&space->listed, own->key_space,
                                     (uint64_t)numbers_in_use(settings), error);
    if (!*own->key_file)
        return true;
    uint64_t spread = MAX(settings->size, own->size_of_original);
    if (own->key_space == STRINGS)
        return sample_strings(&space->listed, settings, spread, error);
    space->listed.places =
        key_file_sample(own->key_file, own->key_column, settings->size, spread, error);
    return space->listed.places != NULL;
}

void key_space_release(struct key_space *space) {
    string_table_release(&space->listed);
}
