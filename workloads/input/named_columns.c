#include "workloads/input/named_columns.h"

#include "workloads/input/line_reader.h"

#include <string.h>

#define SEPARATORS "\t;|, "

/* A spreadsheet saves an empty row as its separators. */
static bool is_blank(const char *line, char separator) {
    return !line[strspn(line, (const char[]){' ', '\t', '\x1a', separator, '\0'})];
}

/* `visit` ends the reading without an error by leaving the error's text empty. */
static bool read_lines(const char *path, size_t after,
                       bool (*visit)(void *context, const struct line *line, struct error *error),
                       void *context, struct error *error) {
    struct line_reader *reader =
        table_is_a_file(path, error) ? line_reader_open(path, MOST_TABLE_LINE_BYTES, error) : NULL;
    if (!reader)
        return false;
    struct line line;
    bool goes_on = true;
    *error->text = '\0';
    while (goes_on && (goes_on = line_reader_next(reader, &line, error)) && line.text)
        goes_on = line.number <= after || visit(context, &line, error);
    line_reader_close(reader);
    if (goes_on || !*error->text)
        return true;
    error_prefix(error, "%s: line %zu", path, line.number);
    mend_cut_characters(error->text);
    return false;
}

static bool keep_line(void *context, const struct line *line, struct error *error) {
    (void)error;
    struct first_lines *lines = context;
    /* Any number of comments may come first. The last may be the header, as numpy writes it. */
    if (lines->count == 1 && *lines->text[0] == '#' && *line->text == '#')
        g_free(lines->text[--lines->count]);
    if (line->text[strspn(line->text, SEPARATORS)]) {
        lines->text[lines->count] = g_strdup(line->text);
        lines->number[lines->count++] = line->number;
    }
    return lines->count < OPENING_ROWS;
}

bool first_lines_read(struct first_lines *lines, const char *path, struct error *error) {
    return read_lines(path, 0, keep_line, lines, error) &&
           (lines->count > 0 || failure(error, "%s: it has no rows", path));
}

void first_lines_release(struct first_lines *lines) {
    for (unsigned i = 0; i < lines->count; i++)
        g_free(lines->text[i]);
}

/* From 1; 0 if it is not stated by number. */
static size_t stated_number(const struct named_column *column) {
    guint64 number = 0;
    g_ascii_string_to_unsigned(column->stated, 10, 1, MOST_HEADER_CELLS, &number, NULL);
    return number;
}

static bool is_left_out(const struct named_column *column) {
    return !column->is_required && g_ascii_strcasecmp(column->stated, "none") == 0;
}

static bool heads(const struct named_column *column, const char *cell) {
    if (!*column->stated || stated_number(column))
        return matches(column->headings, cell);
    g_autofree char *stated = g_utf8_make_valid(column->stated, -1);
    g_autofree char *wanted = g_utf8_casefold(stated, -1), *heading = g_utf8_casefold(cell, -1);
    return strcmp(wanted, heading) == 0;
}

static unsigned count_headings(const struct named_column *column, const struct row *row,
                               size_t *place) {
    unsigned count = 0;
    for (size_t each = MIN(row->cells.count, MOST_HEADER_CELLS); each-- > 0;) {
        if (heads(column, row_cell(row, each))) {
            *place = each;
            count++;
        }
    }
    return count;
}

/* It must head every required column that has no number, and at least one of them all. */
static bool is_header(const struct row *row, const struct named_column *columns, size_t count) {
    bool heads_any = false;
    for (const struct named_column *column = columns; column < columns + count; column++) {
        size_t place = stated_number(column) - 1;
        bool is_headed = stated_number(column) ? heads(column, row_cell(row, place))
                                               : count_headings(column, row, &place) > 0;
        if (column->is_required && !is_headed && !stated_number(column))
            return false;
        heads_any |= column->is_required && is_headed;
    }
    return heads_any;
}

/* `header` is NULL if there is none. */
static bool place_column(struct named_column *column, const struct row *header,
                         struct error *error) {
    column->place = stated_number(column) - 1;
    unsigned found = stated_number(column) > 0;
    if (!found && header && !is_left_out(column))
        found = count_headings(column, header, &column->place);
    if (found > 1)
        return failure(error, "several headings may be meant by %s; give its number from 1",
                       column->key);
    if (!found && *column->stated && !is_left_out(column))
        return failure(error, "%s = %s is none of its headings", column->key, column->stated);
    if (found && header)
        row_copy_cell(header, column->place, column->heading, sizeof column->heading);
    return true;
}

static bool place_columns(struct named_column *columns, size_t count, const struct row *header,
                          struct error *error) {
    for (size_t i = 0; i < count; i++) {
        if (!place_column(&columns[i], header, error))
            return false;
        for (size_t earlier = 0; earlier < i && columns[i].place != NO_COLUMN; earlier++) {
            if (columns[earlier].place != columns[i].place)
                continue;
            if (*columns[i].stated && *columns[earlier].stated)
                return failure(error, "%s and %s name the same column", columns[earlier].key,
                               columns[i].key);
            columns[*columns[i].stated && !columns[earlier].is_required ? earlier : i].place =
                NO_COLUMN;
            break;
        }
    }
    return true;
}

static bool is_mostly_headings(const struct row *row, const struct named_column *columns,
                               size_t count) {
    size_t headings = 0, place;
    for (size_t i = 0; i < count; i++)
        headings += count_headings(&columns[i], row, &place) > 0;
    return 2 * headings > row->cells.count;
}

/* A title such as "Trace of op and key" is no header: between blanks, a line that is not mostly
 * headings must have as many cells as the next. */
static bool fits_next_line(const struct first_lines *lines, unsigned index, const struct row *row) {
    if (row->separator != BLANKS || index + 1 == lines->count)
        return true;
    struct row next = {0};
    row_split(&next, lines->text[index + 1], BLANKS);
    bool fits = next.cells.count == row->cells.count;
    row_release(&next);
    return fits;
}

bool named_columns_find(const struct first_lines *lines, struct named_column *columns, size_t count,
                        struct table_layout *layout, struct error *error) {
    bool all_are_numbered = true;
    for (size_t i = 0; i < count; i++) {
        columns[i].place = NO_COLUMN;
        all_are_numbered &= !columns[i].is_required || stated_number(&columns[i]);
    }
    *layout = (struct table_layout){.separator = separator_of(lines->text[lines->count - 1])};
    struct row row = {0};
    for (unsigned index = 0; index < lines->count && !layout->header_line; index++) {
        const char *text = lines->text[index];
        text += *text == '#' ? 1 + strspn(text + 1, " ") : 0;
        row_split(&row, text, 0);
        if (is_header(&row, columns, count) &&
            (is_mostly_headings(&row, columns, count) || fits_next_line(lines, index, &row)))
            *layout = (struct table_layout){row.separator, lines->number[index], row.cells.count};
    }
    bool is_clear = (!layout->header_line && !all_are_numbered) ||
                    place_columns(columns, count, layout->header_line ? &row : NULL, error);
    row_release(&row);
    return is_clear;
}

struct reading {
    const struct table_layout *layout;
    row_visitor *visit;
    void *context;
};

static bool visit_row(void *context, const struct line *line, struct error *error) {
    const struct reading *reading = context;
    return is_blank(line->text, reading->layout->separator) ||
           reading->visit(reading->context, line->text, error);
}

bool named_columns_read(const char *path, const struct table_layout *layout, row_visitor *visit,
                        void *context, struct error *error) {
    return read_lines(path, layout->header_line, visit_row,
                      &(struct reading){layout, visit, context}, error);
}

bool named_columns_cut(const struct table_layout *layout, char *line, struct fields *fields,
                       struct error *error) {
    fields_cut(fields, line, layout->separator);
    while (fields->count > 0 && !*fields->at[fields->count - 1])
        fields->count--;
    if (fields->has_open_quote)
        return failure(error, "a quotation is not closed; a cell cannot span lines");
    return !layout->header_line || fields->count <= layout->cells ||
           failure(error,
                   "the row has %zu cells, but the header has %zu; put quotes around a cell that "
                   "holds the separator",
                   fields->count, layout->cells);
}
