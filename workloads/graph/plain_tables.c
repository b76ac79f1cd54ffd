/* Tables that are not edge lists and do not say what they are, so that the user must. */
#include "workloads/graph/reading.h"

#include <string.h>

struct table;
typedef bool row_reader(struct table *table, struct error *error);

struct table {
    struct reading *reading;
    row_reader *read_row;
    bool has_heading;
    size_t rows;

    bool has_labels; /* a matrix's first column */
    GArray *firsts;  /* an edge index's first row */
};

static bool read_line(void *context, char *line, struct error *error) {
    struct table *table = context;
    struct reading *reading = table->reading;
    if (!reading_is_row(reading, line))
        return true;
    fields_split(&reading->fields, line, separator_of(line));
    if (reading->hints->header == HEADER_YES && !table->has_heading) {
        table->has_heading = true;
        table->has_labels = !*field_at(&reading->fields, 0);
        return true;
    }
    return table->read_row(table, error);
}

static void choose_ids(const struct table *table) {
    struct reading *reading = table->reading;
    if (table->rows == 0)
        reading->has_names =
            reading->hints->ids == IDS_NAMES ||
            (reading->hints->ids == IDS_AUTO && is_word(field_at(&reading->fields, 0)));
}

static bool read_neighbours(struct table *table, struct error *error) {
    struct reading *reading = table->reading;
    if (g_str_has_suffix(field_at(&reading->fields, 0), ":"))
        *strrchr(reading->fields.at[0], ':') = '\0';
    choose_ids(table);
    table->rows++;
    uint32_t vertex, other;
    if (!reading_vertex(reading, 0, 0, &vertex, error))
        return false;
    for (size_t cell = 1; cell < reading->fields.count; cell++)
        if (!reading_vertex(reading, cell, 0, &other, error) ||
            !reading_add_edge(reading, vertex, other, error))
            return false;
    return true;
}

bool read_adjacency_list(struct reading *reading, struct error *error) {
    reading_describe(reading, "an adjacency list, each vertex before its neighbours");
    return reading_lines(reading, read_line,
                         &(struct table){.reading = reading, .read_row = read_neighbours}, error);
}

static bool read_matrix_row(struct table *table, struct error *error) {
    struct reading *reading = table->reading;
    const struct fields *fields = &reading->fields;
    bool may_be_heading = table->rows == 0 && !table->has_heading;
    if (may_be_heading && (!*field_at(fields, 0) || is_word(field_at(fields, 1)))) {
        table->has_heading = true;
        table->has_labels = !*field_at(fields, 0);
        return true;
    }
    if (table->rows == 0)
        table->has_labels |= is_word(field_at(fields, 0));
    size_t values = fields->count - (table->has_labels && fields->count > 0);
    if (table->rows == 0 && !reading_declare_vertices(reading, values, error))
        return false;
    uint32_t side = reading->graph->vertices, row = (uint32_t)table->rows++;
    if (values != side || row >= side)
        return failure(error, "the matrix is not a square of %u by %u", side, side);
    for (uint32_t column = 0; column < side; column++) {
        bool is_zero;
        if (!reading_value(reading, column + table->has_labels, &is_zero, error) ||
            (!is_zero && !reading_add_edge(reading, row, column, error)))
            return false;
    }
    return true;
}

bool read_matrix(struct reading *reading, struct error *error) {
    struct table table = {.reading = reading, .read_row = read_matrix_row};
    reading_describe(reading, "an adjacency matrix");
    return reading_lines(reading, read_line, &table, error) &&
           (table.rows == reading->graph->vertices ||
            reading_failure(reading, error, "the matrix has %u columns but %zu rows",
                            reading->graph->vertices, table.rows));
}

static bool read_ends(struct table *table, struct error *error) {
    struct reading *reading = table->reading;
    size_t cells = reading->fields.count;
    choose_ids(table);
    bool is_first = table->rows++ == 0;
    if (!is_first && (table->rows > 2 || cells != table->firsts->len))
        return failure(error, "an edge index has two rows of one length");
    for (size_t cell = 0; cell < cells; cell++) {
        uint32_t vertex;
        if (!reading_vertex(reading, cell, 0, &vertex, error))
            return false;
        if (is_first)
            g_array_append_val(table->firsts, vertex);
        else if (!reading_add_edge(reading, g_array_index(table->firsts, uint32_t, cell), vertex,
                                   error))
            return false;
    }
    return true;
}

bool read_edge_index(struct reading *reading, struct error *error) {
    g_autoptr(GArray) firsts = g_array_new(false, false, sizeof(uint32_t));
    struct table table = {.reading = reading, .read_row = read_ends, .firsts = firsts};
    reading_describe(reading, "an edge index, with an edge in each column of two rows");
    return reading_lines(reading, read_line, &table, error);
}
