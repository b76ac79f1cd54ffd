#include "workloads/input/string_file.h"

#include "workloads/input/key_file.h"
#include "workloads/input/named_columns.h"
#include "workloads/input/string_set.h"

#include <inttypes.h>
#include <stdlib.h>

#define WHOLE_LINES "line"

struct reading {
    struct table_layout layout;
    struct named_column column; /* at NO_COLUMN for whole lines */
    struct fields fields;
    struct string_set keys;
    uint64_t given;
};

static bool read_row(void *context, char *line, struct error *error) {
    struct reading *reading = context;
    const char *key = line;
    if (reading->column.place != NO_COLUMN) {
        if (g_str_has_prefix(line, "# "))
            return true;
        if (!named_columns_cut(&reading->layout, line, &reading->fields, error))
            return false;
        key = field_at(&reading->fields, reading->column.place);
        if (!*key)
            return failure(error, "the key in column %zu is missing", reading->column.place + 1);
    }
    reading->given++;
    return string_set_add(&reading->keys, key, &(uint32_t){0}, error);
}

/* Whether the later of the first lines all have one separator equally often. */
static bool looks_like_a_table(const struct first_lines *lines) {
    char separator = separator_of(lines->text[lines->count - 1]);
    struct row row = {0};
    size_t cells = 0;
    bool is_even = separator != BLANKS;
    for (unsigned index = lines->count / 2; is_even && index < lines->count; index++) {
        row_split(&row, lines->text[index], separator);
        is_even = row.cells.count > 1 && (cells == 0 || cells == row.cells.count);
        cells = row.cells.count;
    }
    row_release(&row);
    return is_even;
}

static bool lay_out(struct reading *reading, const struct first_lines *lines, struct error *error) {
    struct named_column *column = &reading->column;
    if (g_ascii_strcasecmp(column->stated, WHOLE_LINES) == 0)
        return true;
    if (!named_columns_find(lines, column, 1, &reading->layout, error))
        return false;
    /* In a list of words, "key" is a heading only on the first line. */
    if (!*column->stated && reading->layout.cells == 1 &&
        reading->layout.header_line != lines->number[0] && strchr(lines->text[0], ' ') == NULL)
        column->place = NO_COLUMN;
    /* One column may hold blanks, and commas if it is quoted. */
    if (reading->layout.cells == 1)
        reading->layout.separator = '\t';
    if (column->place != NO_COLUMN)
        return true;
    reading->layout = (struct table_layout){0};
    if (*column->stated)
        return failure(error, "key_column = %s is none of its headings", column->stated);
    return !looks_like_a_table(lines) ||
           failure(error,
                   "it looks like a table, and no column is headed 'key'. Name or number the "
                   "column with key_column, or take whole lines with key_column = " WHOLE_LINES);
}

static void describe(const struct reading *reading, const struct string_table *table,
                     struct fixed_input *input) {
    g_autoptr(GString) text = g_string_new("strings, one a line");
    if (reading->column.place != NO_COLUMN)
        g_string_printf(text, "strings, column %zu", reading->column.place + 1);
    if (reading->layout.header_line)
        g_string_append_printf(text, " (%s)", reading->column.heading);
    g_string_append_printf(
        text, "; %" PRIu64 " different keys, %" PRIu64 " repeated, of %.1f bytes on average",
        table->count, reading->given - table->count,
        (double)table->text_bytes / (double)table->count - 1);
    g_autofree char *first = g_strndup(string_set_strings(&reading->keys)->data, 40);
    mend_cut_characters(first);
    for (char *at = first; *at; at++)
        *at = g_ascii_iscntrl(*at) ? '?' : *at;
    g_string_append_printf(text, "; the first is '%s'", first);
    g_strlcpy(input->summary, text->str, sizeof input->summary);
}

static bool store(const struct reading *reading, struct fixed_input *input, struct error *error) {
    if (reading->given == 0)
        return failure(error, "it holds no keys");
    struct string_table table;
    bool is_stored = string_table_build(&table, string_set_strings(&reading->keys),
                                        reading->keys.strings->len, error);
    if (is_stored) {
        qsort(table.places, table.count, sizeof *table.places, compare_keys_rising);
        describe(reading, &table, input);
        is_stored = string_table_append(&table, input, error);
    }
    string_table_release(&table);
    return is_stored;
}

bool string_file_read(struct fixed_input *input, const char *path, const void *column,
                      struct error *error) {
    struct first_lines lines = {0};
    struct reading reading = {.column = {"key_column", column, "^keys?$", true, NO_COLUMN, ""},
                              .keys = string_set_new()};
    bool is_read = first_lines_read(&lines, path, error) &&
                   (lay_out(&reading, &lines, error) || failure_within(error, "%s", path)) &&
                   named_columns_read(path, &reading.layout, read_row, &reading, error) &&
                   (store(&reading, input, error) || failure_within(error, "%s", path));
    first_lines_release(&lines);
    fields_release(&reading.fields);
    string_set_release(&reading.keys);
    return is_read;
}

bool string_file_fix(const char *path, const char *column, struct fixed_input *keys,
                     struct error *error) {
    g_autofree char *way = g_strconcat("strings ", column, NULL);
    return fixed_input_obtain(path, way, string_file_read, column, keys, error);
}
