/* Which 64-bit key each of a trial's numbers stands for. No two numbers share one. Where keys are
 * strings, it is the string's place in a table. */
#ifndef CONTEND_WORKLOADS_MAP_KEY_SPACE_H
#define CONTEND_WORKLOADS_MAP_KEY_SPACE_H

#include "workloads/driver/workload.h"
#include "workloads/input/string_table.h"
#include "workloads/map/settings.h"
#include "workloads/random/permutation.h"

extern const struct parameter key_space_parameter, cluster_parameter, spacing_parameter,
    key_file_parameter, key_column_parameter, value_size_parameter;

#define KEY_SPACE_PARAMETERS                                                                       \
    &key_space_parameter, &cluster_parameter, &spacing_parameter, &key_file_parameter,             \
        &key_column_parameter, &value_size_parameter

/* The hooks of a workload that has those. */
#define KEY_SPACE_HOOKS                                                                            \
    .read_inputs = key_space_read_inputs, .size_of_input = key_space_file_size,                    \
    .is_meant_for = key_space_is_meant_for

/* Microseconds from 1970 to a day in 2023. */
#define FIRST_TIME_STAMP UINT64_C(1700000000000000)

struct key_space {
    enum key_shape shape;
    uint64_t spacing;
    unsigned cluster_bits;
    struct permutation clusters;
    struct string_table
        listed; /* its places are NULL unless keys are strings, uneven, or from a file */
};

static inline bool key_space_has_strings(const struct settings *settings) {
    return map_settings(settings)->key_space >= STRINGS;
}

/* Whether the keys are the numbers below `size`, and no others. */
bool key_space_is_bounded(const struct settings *settings);
bool key_space_verify(const struct settings *settings, struct error *error);
bool key_space_admits(const struct settings *settings, const struct contend_plugin *plugin,
                      struct error *error);
bool key_space_is_meant_for(const struct settings *settings, const struct contend_plugin *plugin);
bool key_space_read_inputs(const struct settings *settings,
                           struct workload_input inputs[MOST_INPUTS], unsigned *count,
                           struct error *error);
bool key_space_file_size(const struct settings *settings, uint64_t *size, struct error *error);
/* The bytes that the trial's list of keys takes. */
double key_space_bytes(const struct settings *settings);

bool key_space_prepare(struct key_space *space, const struct settings *settings,
                       struct error *error);
void key_space_release(struct key_space *space);

static inline bool key_space_is_plain(const struct key_space *space) {
    return !space->listed.places && space->spacing <= 1 &&
           (space->shape == DENSE || space->shape == RISING);
}

static inline uint64_t key_for(const struct key_space *space, uint64_t number) {
    if (space->shape == SPARSE)
        return random_hash(number);
    if (space->shape == CLUSTERED)
        return permutation_at(&space->clusters, number >> space->cluster_bits)
                   << space->cluster_bits |
               number % (UINT64_C(1) << space->cluster_bits);
    if (space->spacing > 1)
        return FIRST_TIME_STAMP + number * space->spacing +
               ((random_hash(number) >> 32) * space->spacing >> 32);
    return space->listed.places ? space->listed.places[number] : number;
}

#endif
