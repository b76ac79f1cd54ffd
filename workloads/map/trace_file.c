#include "workloads/map/trace_file.h"

#include "workloads/input/key_file.h"
#include "workloads/input/key_layout.h"
#include "workloads/input/named_columns.h"
#include "workloads/input/string_set.h"
#include "workloads/plugin/bytes_adapter.h"

#include <inttypes.h>
#include <stdlib.h>

#define BLOCK_ROWS 4096
#define SURVEY_WORDS (sizeof(struct trace_survey) / sizeof(uint64_t))
#define NANOSECONDS_IN_A_SECOND 1000000000

_Static_assert(sizeof(struct trace_row) == 2 * sizeof(uint64_t), "a row is two words");
_Static_assert(MOST_THREADS == 1 << 12, "a row's thread is any of them");

/* The required columns come first. The others follow as in enum trace_column. */
enum {
    KEY,
    OPERATION = 1 + TRACE_OPERATION,
    SIZE = 1 + TRACE_SIZE,
    THREAD = 1 + TRACE_THREAD,
    TIME = 1 + TRACE_TIME,
    COLUMNS
};

/* Twitter's rows: time, key, the key's size, the value's size, client, operation, time to live. */
#define TWITTER_CELLS 7
static const size_t twitter_places[COLUMNS] = {
    [TIME] = 0, [KEY] = 1, [SIZE] = 3, [THREAD] = 4, [OPERATION] = 5};

struct reading {
    const struct map_settings *settings;
    struct fixed_input *input;
    struct table_layout layout;
    struct named_column columns[COLUMNS];
    bool is_twitter;
    enum time_unit unit;

    struct fields fields;
    struct string_set keys, threads;
    struct trace_survey survey;
    int64_t first_time;
    uint64_t last_time;
    size_t waiting;
    struct trace_row block[BLOCK_ROWS];
};

static bool has(const struct reading *reading, unsigned column) {
    return reading->columns[column].place != NO_COLUMN;
}

static const char *cell(const struct reading *reading, unsigned column) {
    return field_at(&reading->fields, reading->columns[column].place);
}

/* Nothing is quoted there, and a key may hold commas. So the other cells are cut from either end.
 */
static bool cut_twitter_row(char *line, char *cells[TWITTER_CELLS]) {
    for (size_t place = TWITTER_CELLS - 1; place > twitter_places[KEY]; place--) {
        char *comma = strrchr(line, ',');
        if (!comma)
            return false;
        *comma = '\0';
        cells[place] = comma + 1;
    }
    char *comma = strchr(cells[0] = line, ',');
    if (comma) {
        *comma = '\0';
        cells[1] = comma + 1;
    }
    return comma != NULL;
}

static bool is_twitter_row(const char *line) {
    g_autofree char *copy = g_strdup(line);
    char *cells[TWITTER_CELLS];
    if (!cut_twitter_row(copy, cells))
        return false;
    for (size_t place = 0; place < TWITTER_CELLS; place++)
        if (place != twitter_places[KEY] &&
            is_id(cells[place]) == (place == twitter_places[OPERATION]))
            return false;
    return true;
}

static bool cut_row(struct reading *reading, char *line, struct error *error) {
    if (!reading->is_twitter)
        return named_columns_cut(&reading->layout, line, &reading->fields, error);
    if (!reading->fields.at)
        reading->fields =
            (struct fields){g_new(char *, TWITTER_CELLS), TWITTER_CELLS, .room = TWITTER_CELLS};
    return cut_twitter_row(line, reading->fields.at) ||
           failure(error, "the row lacks some of the %d cells of Twitter's layout", TWITTER_CELLS);
}

static bool stores(unsigned call) {
    return !(CALL_BIT(call) & (READING_CALLS | CALL_BIT(CONTEND_REMOVE)));
}

/* 0 stands for `value_size`. Only a call that stores needs one. */
static bool read_size(struct reading *reading, struct trace_row *row, struct error *error) {
    const char *text = cell(reading, SIZE);
    uint64_t size = 0;
    if (!stores(row->call) || !*text)
        return true;
    if (!parse_id(text, &size) || size > MOST_VALUE_BYTES)
        return failure(error, "'%.40s' is not a value's size: a whole number of bytes up to %d",
                       text, MOST_VALUE_BYTES);
    size = MAX(size, LEAST_VALUE_BYTES);
    row->value_size = size;
    reading->survey.longest_value = MAX(reading->survey.longest_value, size);
    reading->survey.stored_bytes += size;
    reading->survey.stores++;
    return true;
}

static bool read_thread(struct reading *reading, struct trace_row *row, struct error *error) {
    uint32_t number = 0;
    if (!has(reading, THREAD))
        return true;
    if (!*cell(reading, THREAD))
        return failure(error, "the thread is missing");
    bool is_known = string_set_add(&reading->threads, cell(reading, THREAD), &number, error);
    row->thread = number % MOST_THREADS;
    return is_known;
}

/* The order of the rows is kept, so one that is earlier than the last is due with that. */
static bool read_time(struct reading *reading, struct trace_row *row, struct error *error) {
    int64_t time = 0;
    if (reading->settings->speed == 0)
        return true;
    if (!trace_parse_time(cell(reading, TIME), reading->unit, &time, error))
        return false;
    if (reading->survey.rows == 0)
        reading->first_time = time;
    reading->survey.has_fractions_of_seconds |= time % NANOSECONDS_IN_A_SECOND != 0;
    if (time > reading->first_time)
        reading->last_time =
            MAX(reading->last_time, (uint64_t)time - (uint64_t)reading->first_time);
    row->time = reading->last_time;
    return reading->last_time >> TRACE_TIME_BITS == 0 ||
           failure(error, "the times span over 52 days; if they are not in %s, set time_unit",
                   time_unit_names[MAX(reading->unit, UNIT_SECOND)]);
}

static bool flush(struct reading *reading, struct error *error) {
    size_t count = reading->waiting;
    reading->waiting = 0;
    return fixed_input_append(reading->input, reading->block, count * WORDS_IN_A_ROW, error);
}

static bool read_row(void *context, char *line, struct error *error) {
    struct reading *reading = context;
    bool may_be_comment = *line == '#';
    unsigned call;
    uint32_t key;
    if (!cut_row(reading, line, error) ||
        !trace_parse_operation(cell(reading, OPERATION), &call, error)) {
        if (may_be_comment)
            *error->text = '\0';
        return may_be_comment;
    }
    if (!*cell(reading, KEY))
        return failure(error, "the key is missing");
    if (!string_set_add(&reading->keys, cell(reading, KEY), &key, error))
        return false;
    struct trace_row *row = &reading->block[reading->waiting++];
    *row = (struct trace_row){.key = key, .call = call};
    if (!read_size(reading, row, error) || !read_thread(reading, row, error) ||
        !read_time(reading, row, error))
        return false;
    reading->survey.rows++;
    reading->survey.calls[call]++;
    return reading->waiting < BLOCK_ROWS || flush(reading, error);
}

static bool lay_out(struct reading *reading, const struct first_lines *lines, struct error *error) {
    struct named_column *columns = reading->columns;
    if (!named_columns_find(lines, columns, COLUMNS, &reading->layout, error))
        return false;
    reading->survey.has_headed_threads = has(reading, THREAD);
    reading->is_twitter = !has(reading, KEY) && !*columns[KEY].stated &&
                          !*columns[OPERATION].stated &&
                          is_twitter_row(lines->text[lines->count / 2]);
    for (unsigned column = 0; reading->is_twitter && column < COLUMNS; column++)
        columns[column].place = g_ascii_strcasecmp(columns[column].stated, "none") == 0
                                    ? NO_COLUMN
                                    : twitter_places[column];
    if (reading->is_twitter)
        reading->layout.separator = ',';
    if (!has(reading, KEY) || !has(reading, OPERATION))
        return failure(
            error,
            "none of its first lines has the headings '%s' and '%s'; name or number those "
            "columns with operation_column and key_column",
            *columns[OPERATION].stated ? columns[OPERATION].stated : "operation",
            *columns[KEY].stated ? columns[KEY].stated : "key");
    reading->survey.has_threads = has(reading, THREAD);
    reading->unit = reading->settings->time_unit ? reading->settings->time_unit
                                                 : time_unit_of_heading(columns[TIME].heading);
    return reading->settings->speed == 0 || has(reading, TIME) ||
           failure(error,
                   "speed needs a column of times; head it 'time', or name it with time_column");
}

/* 007 is another key than 7. */
static bool is_plain_number(const char *text, uint64_t *number) {
    return !(text[0] == '0' && g_ascii_isdigit(text[1])) && parse_key(text, number);
}

/* Leaves the table without places if the keys are not all different numbers. */
static bool take_numbers(const struct string_set *keys, struct string_table *table,
                         struct error *error) {
    uint64_t count = keys->strings->len;
    // NOLINTBEGIN(clang-analyzer-unix.Malloc): the analyzer overlooks g_autofree
    g_autofree uint64_t *numbers = g_new(uint64_t, count);
    const char *rounded = NULL;
    *table = (struct string_table){0};
    for (uint64_t i = 0; i < count; i++) {
        const char *text = string_set_strings(keys)[i].data;
        if (is_plain_number(text, &numbers[i]))
            continue;
        if (!looks_like_number(text) || !(strstr(text, "e+") || strstr(text, "E+")))
            return true;
        rounded = text;
    }
    if (rounded)
        return failure(error,
                       "its keys are numbers, but '%.40s' has lost digits; save them as integers",
                       rounded);
    g_autofree uint64_t *sorted = g_memdup2(numbers, count * sizeof *numbers);
    qsort(sorted, count, sizeof *sorted, compare_keys_rising);
    for (uint64_t i = 1; i < count; i++)
        if (sorted[i] == sorted[i - 1])
            return true;
    *table = (struct string_table){count, .places = g_steal_pointer(&numbers)};
    return true;
}
// NOLINTEND(clang-analyzer-unix.Malloc)

static void describe(const struct reading *reading, const struct string_table *keys) {
    static const char *const contents[COLUMNS] = {
        [SIZE] = "sizes", [THREAD] = "threads", [TIME] = "times"};
    g_autoptr(GString) text = g_string_new(reading->is_twitter ? "Twitter's layout" : "a table");
    for (unsigned column = SIZE, named = 0; column < COLUMNS; column++)
        if (has(reading, column))
            g_string_append_printf(text, "%s %s", named++ ? "," : " with", contents[column]);
    g_string_append_printf(text, "; %" PRIu64 " rows on %" PRIu64 " keys, which are %s",
                           reading->survey.rows, keys->count, keys->text ? "strings" : "numbers");
    for (unsigned call = 0, named = 0; call < MAP_CALLS; call++)
        if (reading->survey.calls[call] > 0)
            g_string_append_printf(text, "%s %.3g%% %s", named++ ? "," : ";",
                                   100 * (double)reading->survey.calls[call] /
                                       (double)reading->survey.rows,
                                   trace_call_name(call));
    g_strlcpy(reading->input->summary, text->str, sizeof reading->input->summary);
}

static bool finish(struct reading *reading, struct error *error) {
    if (reading->survey.rows == 0)
        return failure(error, "it has no rows");
    struct string_table keys = {0};
    bool is_stored = flush(reading, error) && take_numbers(&reading->keys, &keys, error) &&
                     (keys.places || string_table_build(&keys, string_set_strings(&reading->keys),
                                                        reading->keys.strings->len, error)) &&
                     string_table_append(&keys, reading->input, error) &&
                     fixed_input_append(reading->input, &reading->survey, SURVEY_WORDS, error);
    describe(reading, &keys);
    string_table_release(&keys);
    return is_stored;
}

bool trace_file_read(struct fixed_input *input, const char *path, const void *settings,
                     struct error *error) {
    static const struct named_column known[COLUMNS] = {
        [KEY] = {"key_column", .headings = "^(keys?|anonymized.key|(obj(ect)?|key).?id)$",
                 .is_required = true},
        [OPERATION] = {"operation_column",
                       .headings = "^(op(eration)?s?(.?(type|name))?|command|cmd|call|method)$",
                       .is_required = true},
        [SIZE] = {"size_column", .headings = "^(((value|val|obj(ect)?).?)?(size|len(gth)?)|(value.?"
                                             ")?bytes)([^a-z]*bytes\\W?)?$"},
        [THREAD] = {"thread_column", .headings = "^((thread|client|worker)(.?id)?|tid)$"},
        [TIME] = {"time_column", .headings = "^(time.?stamp|time|ts)([^a-z]+[a-zµ]+\\W?)?$"}};
    g_autofree struct reading *reading = g_new0(struct reading, 1);
    reading->settings = settings;
    reading->input = input;
    reading->keys = string_set_new();
    reading->threads = string_set_new();
    for (unsigned column = 0; column < COLUMNS; column++) {
        reading->columns[column] = known[column];
        reading->columns[column].stated = column == KEY
                                              ? reading->settings->key_column
                                              : reading->settings->trace_columns[column - 1];
    }
    struct first_lines lines = {0};
    bool is_read = first_lines_read(&lines, path, error) &&
                   (lay_out(reading, &lines, error) || failure_within(error, "%s", path)) &&
                   named_columns_read(path, &reading->layout, read_row, reading, error) &&
                   (finish(reading, error) || failure_within(error, "%s", path));
    first_lines_release(&lines);
    fields_release(&reading->fields);
    string_set_release(&reading->keys);
    string_set_release(&reading->threads);
    return is_read;
}

static uint64_t end_of_keys(const struct trace *trace) {
    return trace->input.count - SURVEY_WORDS;
}

bool trace_fix(const struct settings *settings, struct trace *trace, struct error *error) {
    const struct map_settings *own = map_settings(settings);
    g_autoptr(GString) way = g_string_new("");
    g_string_printf(way, "trace %d %u\n%s", own->speed > 0, own->time_unit, own->key_column);
    for (unsigned column = 0; column < TRACE_COLUMNS; column++)
        g_string_append_printf(way, "\n%s", own->trace_columns[column]);
    return fixed_input_obtain(own->key_file, way->str, trace_file_read, own, &trace->input,
                              error) &&
           fixed_input_read(&trace->input, end_of_keys(trace), SURVEY_WORDS, &trace->survey,
                            error) &&
           string_table_survey(&trace->keys, &trace->input, end_of_keys(trace), error);
}

bool trace_read_rows(const struct trace *trace, uint64_t first, uint64_t count,
                     struct trace_row *rows, struct error *error) {
    return fixed_input_read(&trace->input, first * WORDS_IN_A_ROW, count * WORDS_IN_A_ROW, rows,
                            error);
}

bool trace_load_keys(const struct trace *trace, struct string_table *keys, struct error *error) {
    return string_table_load(keys, &trace->input, end_of_keys(trace), error);
}
