#include "runner/text/csv.h"

#include "runner/text/text_file.h"

#include <math.h>
#include <string.h>

/* Keeps every offset within 32 bits. */
#define MOST_FILE_BYTES ((size_t)2 << 30)

struct reader {
    struct csv_file *csv;
    const char *next;
    unsigned line; /* of `next` */
};

enum cell_end {
    MORE_CELLS,
    END_OF_ROW,
    MISPLACED_QUOTE,
    OPEN_QUOTE
};

#define NO_BREAK_SPACE "\xc2\xa0"

/* How many bytes of a space `text` starts with, or ends with. */
static size_t space_at(const char *text, size_t length, bool at_end) {
    if (length >= 1 && g_ascii_isspace(text[at_end ? length - 1 : 0]))
        return 1;
    return length >= 2 && memcmp(text + (at_end ? length - 2 : 0), NO_BREAK_SPACE, 2) == 0 ? 2 : 0;
}

/* Ends the cell whose text is all of `csv->cells` from `start` on. */
static void finish_cell(struct csv_file *csv, size_t start) {
    const char *text = csv->cells->str;
    size_t end = csv->cells->len;
    for (size_t space; (space = space_at(text + start, end - start, false));)
        start += space;
    for (size_t space; (space = space_at(text + start, end - start, true));)
        end -= space;
    guint32 offset = (guint32)start;
    g_array_append_val(csv->offsets, offset);
    g_string_append_c(g_string_truncate(csv->cells, end), '\0');
}

static void skip_padding(struct reader *reader) {
    while ((*reader->next == ' ' || *reader->next == '\t') &&
           *reader->next != reader->csv->delimiter)
        reader->next++;
}

/* Takes the text between quotation marks, in which two marks stand for one. */
static bool read_quoted(struct reader *reader) {
    for (reader->next++; *reader->next; reader->next++) {
        if (*reader->next == '"' && *++reader->next != '"')
            return true;
        reader->line += *reader->next == '\n';
        g_string_append_c(reader->csv->cells, *reader->next);
    }
    return false;
}

static enum cell_end read_cell(struct reader *reader) {
    struct csv_file *csv = reader->csv;
    size_t start = csv->cells->len;
    skip_padding(reader);
    if (*reader->next == '"') {
        if (!read_quoted(reader))
            return OPEN_QUOTE;
        skip_padding(reader);
    } else {
        size_t length = strcspn(reader->next, (char[]){'"', '\n', csv->delimiter, '\0'});
        g_string_append_len(csv->cells, reader->next, (gssize)length);
        reader->next += length;
    }
    finish_cell(csv, start);
    if (*reader->next == '\n' || !*reader->next)
        return END_OF_ROW;
    return *reader->next++ == csv->delimiter ? MORE_CELLS : MISPLACED_QUOTE;
}

static bool read_row(struct reader *reader, struct error *error) {
    struct csv_file *csv = reader->csv;
    unsigned line = reader->line, first = csv->offsets->len;
    enum cell_end end = MORE_CELLS;
    while (end == MORE_CELLS)
        end = read_cell(reader);
    unsigned cells = csv->offsets->len - first;
    if (end == MISPLACED_QUOTE)
        return failure(error, "%s:%u: cell %u has a misplaced quotation mark", csv->path, line,
                       cells);
    bool blank = end == END_OF_ROW;
    for (unsigned i = first; blank && i < csv->offsets->len; i++)
        blank = !csv->cells->str[g_array_index(csv->offsets, guint32, i)];
    csv->torn = !blank && !*reader->next && reader->line == line &&
                (end == OPEN_QUOTE || cells < csv->columns);
    if (blank || csv->torn) {
        g_array_set_size(csv->offsets, first);
        return true;
    }
    if (end == OPEN_QUOTE)
        return failure(error, "%s:%u: a quotation mark is never closed", csv->path, line);
    if (csv->lines->len == 0)
        csv->columns = cells;
    g_array_append_val(csv->lines, line);
    return cells == csv->columns ||
           failure(error, "%s:%u: the row has %u cells, but the heading has %u", csv->path, line,
                   cells, csv->columns);
}

static bool read_rows(struct reader *reader, struct error *error) {
    for (; read_row(reader, error); reader->next++, reader->line++)
        if (!*reader->next)
            return true;
    return false;
}

/* By the heading. A tab beside another delimiter is only a stray space. */
static char find_delimiter(const char *text) {
    unsigned commas = 0, semicolons = 0;
    for (text += strspn(text, ",;\t\n \""); *text && *text != '\n'; text++) {
        commas += *text == ',';
        semicolons += *text == ';';
    }
    if (commas + semicolons == 0)
        return '\t';
    return semicolons > commas ? ';' : ',';
}

struct csv_file *csv_file_read(const char *path, struct error *error) {
    g_autofree char *text = text_file_read(path, MOST_FILE_BYTES, error);
    return text ? csv_file_parse(path, text, error) : NULL;
}

struct csv_file *csv_file_parse(const char *path, const char *text, struct error *error) {
    struct csv_file *csv = g_new(struct csv_file, 1);
    *csv = (struct csv_file){.path = g_strdup(path),
                             .cells = g_string_new(""),
                             .offsets = g_array_new(false, false, sizeof(guint32)),
                             .lines = g_array_new(false, false, sizeof(unsigned))};
    /* Excel's own way to name the delimiter. */
    bool declared = g_ascii_strncasecmp(text, "sep=", 4) == 0 && text[4] && text[5] == '\n';
    csv->delimiter = (char)(declared ? text[4] : find_delimiter(text));
    if (!read_rows(&(struct reader){csv, declared ? text + 6 : text, declared ? 2 : 1}, error)) {
        csv_file_free(csv);
        return NULL;
    }
    csv->rows = MAX(csv->lines->len, 1) - 1;
    csv->names = g_new0(char *, csv->columns + 1);
    for (unsigned i = 0; i < csv->columns; i++)
        csv->names[i] = g_strdup(csv->cells->str + g_array_index(csv->offsets, guint32, i));
    return csv;
}

void csv_file_free(struct csv_file *csv) {
    if (!csv)
        return;
    g_free(csv->path);
    g_strfreev(csv->names);
    g_string_free(csv->cells, true);
    g_array_unref(csv->offsets);
    g_array_unref(csv->lines);
    g_free(csv);
}

int csv_column(const struct csv_file *csv, const char *name) {
    for (int i = 0; csv->names[i]; i++)
        if (strcmp(csv->names[i], name) == 0)
            return i;
    return -1;
}

bool csv_require(const struct csv_file *csv, const char *const *names, struct error *error) {
    for (; *names; names++)
        if (csv_column(csv, *names) < 0)
            return failure(error, "%s:1: the column '%s' is missing", csv->path, *names);
    return true;
}

const char *csv_cell(const struct csv_file *csv, unsigned row, int column) {
    if (column < 0)
        return "";
    size_t index = ((size_t)row + 1) * csv->columns + (size_t)column;
    const char *cell = csv->cells->str + g_array_index(csv->offsets, guint32, index);
    /* An apostrophe there only keeps a spreadsheet from seeing a formula. */
    return cell + (cell[0] == '\'' && cell[1] && strchr("=+-@", cell[1]));
}

void csv_set(struct csv_file *csv, unsigned row, int column, const char *text) {
    char *cell = (char *)csv_cell(csv, row, column);
    size_t bytes = strlen(text) + 1;
    if (bytes <= strlen(cell) + 1) {
        memcpy(cell, text, bytes);
        return;
    }
    size_t index = ((size_t)row + 1) * csv->columns + (size_t)column;
    g_array_index(csv->offsets, guint32, index) = (guint32)csv->cells->len;
    g_string_append_len(csv->cells, text, (gssize)bytes);
}

const char *csv_text(const struct csv_file *csv, unsigned row, const char *name) {
    return csv_cell(csv, row, csv_column(csv, name));
}

bool csv_number(const struct csv_file *csv, unsigned row, int column, double *number,
                struct error *error) {
    const char *cell = csv_cell(csv, row, column);
    *number = NAN;
    if (!*cell)
        return true;
    char *end;
    double value = g_ascii_strtod(cell, &end);
    if (!*end && isfinite(value)) {
        *number = value;
        return true;
    }
    if (!error)
        return false;
    error_set(error, "'%.60s' is not a number", cell);
    return csv_blame(csv, row, column, error);
}

bool csv_blame(const struct csv_file *csv, unsigned row, int column, struct error *error) {
    return failure_within(error, "%s:%u: column %s", csv->path,
                          g_array_index(csv->lines, unsigned, row + 1), csv->names[column]);
}
