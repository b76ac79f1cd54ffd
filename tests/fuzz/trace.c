/* Traces and files of strings, each read as it looks and then with columns that its length picks.
 */
#include "tests/fuzz/target.h"
#include "workloads/input/string_file.h"
#include "workloads/map/trace_file.h"

#define SURVEY_WORDS (sizeof(struct trace_survey) / sizeof(uint64_t))

static void check_rows(struct trace *trace) {
    struct error error = {""};
    uint64_t end = trace->input.count - SURVEY_WORDS, time = 0, calls[MAP_CALLS] = {0};
    g_assert(fixed_input_read(&trace->input, end, SURVEY_WORDS, &trace->survey, &error));
    g_assert(trace->survey.rows > 0 && trace_load_keys(trace, &trace->keys, &error));
    for (uint64_t i = 0; i < trace->survey.rows; i++) {
        struct trace_row row;
        g_assert(trace_read_rows(trace, i, 1, &row, &error));
        g_assert(row.key < trace->keys.count && row.call < MAP_CALLS && row.time >= time);
        g_assert(row.value_size <= trace->survey.longest_value);
        time = row.time;
        calls[row.call]++;
    }
    g_assert(memcmp(calls, trace->survey.calls, sizeof calls) == 0);
    string_table_release(&trace->keys);
}

static void check_strings(const struct fixed_input *input) {
    struct string_table keys;
    g_assert(string_table_load(&keys, input, input->count, &(struct error){""}) && keys.count > 0);
    for (uint64_t i = 1; i < keys.count; i++)
        g_assert(contend_bytes_compare(string_at(keys.text, keys.places[i - 1]),
                                       string_at(keys.text, keys.places[i])) < 0);
    string_table_release(&keys);
}

static bool is_read(input_reader *read, struct fixed_input *input, const char *path,
                    const void *hints) {
    struct error error = {""};
    *input = (struct fixed_input){.file = memfd_create("rows", 0)};
    bool valid = read(input, path, hints, &error);
    g_assert(g_utf8_validate(valid ? input->summary : error.text, -1, NULL));
    return accepted(valid, &error);
}

static void read_with(const char *path, const struct map_settings *settings) {
    struct trace trace = {0};
    if (is_read(trace_file_read, &trace.input, path, settings))
        check_rows(&trace);
    close(trace.input.file);
    struct fixed_input strings;
    if (is_read(string_file_read, &strings, path, settings->key_column))
        check_strings(&strings);
    close(strings.file);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    static const struct map_settings usual,
        others[] = {{.speed = 1},
                    {.speed = 1, .time_unit = UNIT_NANOSECOND},
                    {.key_column = "2", .trace_columns = {"1", "3"}},
                    {.key_column = "id", .trace_columns = {"", "none", "1"}},
                    {.key_column = "line"}};
    const char *path = file_of(bytes, length);
    read_with(path, &usual);
    read_with(path, &others[length % G_N_ELEMENTS(others)]);
    return 0;
}
