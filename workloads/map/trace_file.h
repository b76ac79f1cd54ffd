/* A user's trace, fixed for the run; docs/traces.md has the rules. The input holds its rows, a
 * string table of its keys, and then a survey. */
#ifndef CONTEND_WORKLOADS_MAP_TRACE_FILE_H
#define CONTEND_WORKLOADS_MAP_TRACE_FILE_H

#include "workloads/input/string_table.h"
#include "workloads/map/trace_cells.h"

#define TRACE_TIME_BITS 52

struct trace_row {
    uint64_t key : 32; /* its number */
    uint64_t value_size : 24;
    uint64_t call : 8;
    uint64_t time : TRACE_TIME_BITS; /* in nanoseconds since the first row; it never falls */
    uint64_t thread : 12;            /* numbered as they first appear */
};

#define WORDS_IN_A_ROW (sizeof(struct trace_row) / sizeof(uint64_t))

struct trace_survey {
    uint64_t rows, calls[MAP_CALLS];
    uint64_t longest_value; /* 0 without sizes */
    uint64_t stored_bytes, stores;
    uint64_t has_threads, has_headed_threads, has_fractions_of_seconds;
};

struct trace {
    struct fixed_input input;
    struct trace_survey survey;
    struct string_table keys; /* only its numbers */
};

/* The hints are the map_settings. Times are read only if they have a `speed`. */
input_reader trace_file_read;
/* For the runner by that reader, once; for a trial from the runner's copy. */
bool trace_fix(const struct settings *settings, struct trace *trace, struct error *error);
bool trace_read_rows(const struct trace *trace, uint64_t first, uint64_t count,
                     struct trace_row *rows, struct error *error);
bool trace_load_keys(const struct trace *trace, struct string_table *keys, struct error *error);

#endif
