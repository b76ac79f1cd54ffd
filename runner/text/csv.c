#include "runner/text/csv.h"

#include "runner/text/text_file.h"

#include <csv.h>
#include <math.h>
#include <string.h>

/* Keeps every offset within 32 bits. */
#define MOST_FILE_BYTES ((size_t)2 << 30)

struct reader {
    struct csv_file *csv;
    unsigned line;        /* that libcsv is working on */
    unsigned record_line; /* where the present record began; 0 between records */
    unsigned fields;      /* of the present record */
    size_t filled;        /* bytes in its fields */
    bool misshapen;       /* it has ended, with the wrong number of fields */
};

#define NO_BREAK_SPACE "\xc2\xa0"

/* How many bytes of a space `text` starts with, or ends with. */
static size_t space_at(const char *text, size_t length, bool at_end) {
    if (length >= 1 && g_ascii_isspace(text[at_end ? length - 1 : 0]))
        return 1;
    return length >= 2 && memcmp(text + (at_end ? length - 2 : 0), NO_BREAK_SPACE, 2) == 0 ? 2 : 0;
}

static void take_field(void *field, size_t length, void *user) {
    struct reader *reader = user;
    const char *text = field;
    for (size_t space; (space = space_at(text, length, false)); length -= space)
        text += space;
    for (size_t space; (space = space_at(text, length, true));)
        length -= space;
    guint32 offset = (guint32)reader->csv->cells->len;
    g_array_append_val(reader->csv->offsets, offset);
    if (length > 0)
        g_string_append_len(reader->csv->cells, text, (gssize)length);
    g_string_append_c(reader->csv->cells, '\0');
    reader->fields++;
    reader->filled += length;
}

static void end_record(int terminator, void *user) {
    (void)terminator;
    struct reader *reader = user;
    struct csv_file *csv = reader->csv;
    if (reader->filled == 0) {
        g_array_set_size(csv->offsets, csv->offsets->len - reader->fields);
    } else {
        if (csv->lines->len == 0)
            csv->columns = reader->fields;
        reader->misshapen = reader->fields != csv->columns;
        if (reader->misshapen)
            return;
        g_array_append_val(csv->lines, reader->record_line);
    }
    reader->filled = reader->fields = reader->record_line = 0;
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

/* Line by line, since libcsv does not count them. */
static bool parse(struct reader *reader, struct csv_parser *parser, const char *text,
                  struct error *error) {
    struct csv_file *csv = reader->csv;
    bool line_ended = true;
    while (*text) {
        size_t length = strcspn(text, "\n");
        line_ended = text[length] == '\n';
        reader->line++;
        if (!reader->record_line && strspn(text, " \t") < length)
            reader->record_line = reader->line;
        length += line_ended;
        if (csv_parse(parser, text, length, take_field, end_record, reader) != length)
            return failure(error, "%s:%u: cell %u has a misplaced quotation mark", csv->path,
                           reader->record_line, reader->fields + 1);
        if (reader->misshapen)
            break;
        text += length;
    }
    bool open_quote = !reader->misshapen && csv_fini(parser, take_field, end_record, reader) != 0;
    csv->torn = !line_ended && reader->record_line == reader->line &&
                (open_quote || (reader->misshapen && reader->fields < csv->columns));
    if (open_quote && !csv->torn)
        return failure(error, "%s:%u: a quotation mark is never closed", csv->path,
                       reader->record_line);
    if (reader->misshapen && !csv->torn)
        return failure(error, "%s:%u: the row has %u cells, but the heading has %u", csv->path,
                       reader->record_line, reader->fields, csv->columns);
    return true;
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
    struct csv_parser parser;
    csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI);
    csv_set_delim(&parser, (unsigned char)csv->delimiter);
    bool parsed = parse(&(struct reader){.csv = csv, .line = declared}, &parser,
                        declared ? text + 6 : text, error);
    csv_free(&parser);
    if (!parsed) {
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
