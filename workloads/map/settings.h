/* What an experiment file can say about the workloads for maps. */
#ifndef CONTEND_WORKLOADS_MAP_SETTINGS_H
#define CONTEND_WORKLOADS_MAP_SETTINGS_H

#include "workloads/driver/settings.h"

#include <contend/map.h>

enum distribution {
    UNIFORM,
    ZIPF,
    LATEST
};
enum key_shape {
    DENSE,
    SPARSE,
    CLUSTERED,
    RISING,
    WORD_KEYS,
    HEAVY_GAPS,
    SCATTERED_BITS,
    /* From here on the keys are strings. The first are those of a file. */
    STRINGS,
    URLS,
    UUIDS,
    EMAILS,
    YCSB_KEYS,
    NESTED
};
enum caller_kind {
    OVERLAPPING,
    BRANCHING
};
enum scan_lengths {
    FIXED_LENGTH,
    UNIFORM_LENGTHS
};
enum missing_successor {
    REFUSE,
    BY_GET
};
enum view_use {
    READ_VIEWS,
    OBTAIN_VIEWS
};
enum loop {
    DRIVER_LOOP,
    BARE_LOOP
};
enum drain {
    KEEP,
    DRAIN_RANDOMLY,
    DRAIN_FROM_TOP
};

/* What a thread can draw: the interface's operations, and these, which are made of them. */
enum composed_call {
    CALL_UPDATE = CONTEND_MAP_OPERATIONS,
    CALL_READ_MODIFY_WRITE,
    CALL_APPEND,
    CALL_REINSERT,
    MAP_CALLS
};

#define CALL_BIT(call) (1U << (call))

/* Those that give a present key another value. */
#define UPDATING_CALLS                                                                             \
    (CALL_BIT(CONTEND_REPLACE_VALUE) | CALL_BIT(CALL_UPDATE) | CALL_BIT(CALL_READ_MODIFY_WRITE))

#define READING_CALLS                                                                              \
    (CALL_BIT(CONTEND_GET) | CALL_BIT(CONTEND_CONTAINS) | CALL_BIT(CONTEND_SUCCESSOR) |            \
     CALL_BIT(CONTEND_PREDECESSOR) | CALL_BIT(CONTEND_MINIMUM) | CALL_BIT(CONTEND_MAXIMUM) |       \
     CALL_BIT(CONTEND_KEYS) | CALL_BIT(CONTEND_VALUES) | CALL_BIT(CONTEND_SCAN))

/* The CALL_BITs of those that have any weight. */
static inline unsigned calls_among(const double weights[MAP_CALLS]) {
    unsigned calls = 0;
    for (unsigned call = 0; call < MAP_CALLS; call++)
        calls |= weights[call] > 0 ? CALL_BIT(call) : 0;
    return calls;
}

/* The dcvEB paper's four roles. */
enum group {
    GETTERS,
    INSERTERS,
    REMOVERS,
    SEARCHERS,
    GROUPS
};

#define MOST_KEY_FILE_BYTES 2047
#define MOST_KEY_COLUMN_BYTES 63

/* A trace keeps a value's size in 24 bits. */
#define MOST_VALUE_BYTES ((1 << 24) - 1)

/* The columns of a trace, beside that of its keys. */
enum trace_column {
    TRACE_OPERATION,
    TRACE_SIZE,
    TRACE_THREAD,
    TRACE_TIME,
    TRACE_COLUMNS
};

struct map_settings {
    double prefill;
    unsigned distribution;
    double skew;
    unsigned key_space;
    uint64_t cluster, spacing;
    char key_file[MOST_KEY_FILE_BYTES + 1]; /* or trace_file */
    char key_column[MOST_KEY_COLUMN_BYTES + 1];
    uint64_t size_of_original; /* in a miniature, which takes the first of that trial's keys */
    uint64_t value_size;
    uint64_t longest_value; /* of a trace that gives sizes; else 0 */
    unsigned caller;
    unsigned missing_successor;
    unsigned weigh;
    unsigned latency;
    uint64_t latency_one_in;

    /* Of `groups`. */
    uint64_t group_share[GROUPS];
    unsigned reinsert;

    /* Of `groups` and `rotation`. */
    unsigned overwrite;

    /* Of `mix`. */
    double percentage[MAP_CALLS];
    uint64_t scan_length, scan_width;
    unsigned scan_lengths;
    unsigned views;
    unsigned loop;
    double handicap;

    /* Of `growth`. */
    uint64_t writers;

    /* Of `trace`, whose file also gives `percentage` and `key_space`. */
    char trace_columns[TRACE_COLUMNS][MOST_KEY_COLUMN_BYTES + 1];
    unsigned deal, trace_keys, time_unit;
    double speed;

    /* Of `rotation`. */
    uint64_t batch;

    /* Of `fill`. */
    uint64_t entries;
    uint64_t steps;
    uint64_t churn_steps;
    unsigned drain;
};

DECLARE_OWN_SETTINGS(map_settings);

#endif
