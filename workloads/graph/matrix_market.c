/* Boisvert, Pozo and Remington, "The Matrix Market Exchange Formats". A square matrix is a graph on
 * its rows, and any other a bipartite one of rows and columns. An edge is each entry that a
 * coordinate file lists, or each value of an array that is not 0. */
#include "workloads/graph/reading.h"

#include <inttypes.h>
#include <string.h>

enum symmetry {
    GENERAL,
    SYMMETRIC,
    HERMITIAN,
    SKEW_SYMMETRIC
};

struct matrix {
    struct reading *reading;
    bool has_banner, has_size;
    bool is_array;
    unsigned symmetry, values_per_entry;
    uint64_t rows, columns, declared, entries;
    uint32_t row, column; /* of an array's next value */
};

static bool choose(const struct fields *fields, size_t cell, const char *const *words,
                   unsigned *chosen, struct error *error) {
    for (*chosen = 0; words[*chosen]; ++*chosen)
        if (g_ascii_strcasecmp(words[*chosen], field_at(fields, cell)) == 0)
            return true;
    g_autofree char *known = g_strjoinv(", ", (char **)words);
    return failure(error, "word %zu of a Matrix Market banner is one of %s, not '%.40s'", cell + 1,
                   known, field_at(fields, cell));
}

static bool read_banner(struct matrix *matrix, struct error *error) {
    static const char *const objects[] = {"matrix", NULL};
    static const char *const layouts[] = {"coordinate", "array", NULL};
    static const char *const types[] = {"pattern", "complex", "real", "integer", "double", NULL};
    static const char *const symmetries[] = {"general", "symmetric", "hermitian", "skew-symmetric",
                                             NULL};
    const struct fields *fields = &matrix->reading->fields;
    unsigned object, layout, type;
    if (!choose(fields, 1, objects, &object, error) ||
        !choose(fields, 2, layouts, &layout, error) || !choose(fields, 3, types, &type, error) ||
        !choose(fields, 4, symmetries, &matrix->symmetry, error))
        return false;
    matrix->has_banner = true;
    matrix->is_array = layout == 1;
    matrix->values_per_entry = type == 0 ? 0 : type == 1 ? 2 : 1;
    return !matrix->is_array || type != 0 || failure(error, "an array cannot be a pattern");
}

/* An array that is not general stores only its lower triangle. */
static uint32_t first_row_of(const struct matrix *matrix, uint32_t column) {
    return matrix->symmetry == GENERAL ? 0 : column + (matrix->symmetry == SKEW_SYMMETRIC);
}

static bool read_size(struct matrix *matrix, struct error *error) {
    struct reading *reading = matrix->reading;
    if (!reading_count(reading, 0, "the number of rows", &matrix->rows, error) ||
        !reading_count(reading, 1, "the number of columns", &matrix->columns, error) ||
        !reading_declare_vertices(reading, MAX(matrix->rows, matrix->columns), error))
        return false;
    uint64_t rows = matrix->rows, columns = matrix->columns;
    matrix->has_size = true;
    if (rows != columns && matrix->symmetry != GENERAL)
        return failure(error, "a symmetric matrix must be square");
    reading_describe(reading, "Matrix Market, %" PRIu64 " by %" PRIu64 "%s", rows, columns,
                     rows == columns ? "" : " and so bipartite");
    if (rows != columns && !reading_declare_vertices(reading, rows + columns, error))
        return false;
    if (!matrix->is_array)
        return reading_count(reading, 2, "the number of entries", &matrix->declared, error);
    matrix->row = first_row_of(matrix, 0);
    uint64_t side = rows - matrix->row;
    matrix->declared = matrix->symmetry == GENERAL ? rows * columns : side * (side + 1) / 2;
    return true;
}

static bool read_entry(struct matrix *matrix, struct error *error) {
    struct reading *reading = matrix->reading;
    uint32_t row = matrix->row, column = matrix->column;
    if (matrix->entries++ >= matrix->declared)
        return true;
    if (matrix->is_array) {
        if (++matrix->row == matrix->rows)
            matrix->row = first_row_of(matrix, ++matrix->column);
    } else if (!reading_index(reading, 0, matrix->rows, &row, error) ||
               !reading_index(reading, 1, matrix->columns, &column, error)) {
        return false;
    }
    bool is_edge = !matrix->is_array;
    for (unsigned part = 0; part < matrix->values_per_entry; part++) {
        bool is_zero;
        if (!reading_value(reading, (matrix->is_array ? 0 : 2) + part, &is_zero, error))
            return false;
        is_edge |= !is_zero;
    }
    uint32_t first_column = matrix->rows == matrix->columns ? 0 : (uint32_t)matrix->rows;
    return !is_edge || reading_add_edge(reading, row, first_column + column, error);
}

static bool read_line(void *context, char *line, struct error *error) {
    struct matrix *matrix = context;
    bool is_row = reading_is_row(matrix->reading, line);
    bool is_banner = !is_row && !matrix->has_banner && strcasestr(line, "%MatrixMarket");
    fields_split(&matrix->reading->fields, line, BLANKS);
    if (!is_row)
        return !is_banner || read_banner(matrix, error);
    return matrix->has_size ? read_entry(matrix, error) : read_size(matrix, error);
}

/* A file without a banner is read as a general pattern. */
bool read_matrix_market(struct reading *reading, struct error *error) {
    struct matrix matrix = {.reading = reading};
    return reading_lines(reading, read_line, &matrix, error) &&
           reading_check_count(reading, "entries", matrix.declared, matrix.entries, error);
}
