/* A user's table whose columns are known by their headings, or are named by keys. Unlike a column
 * of numbers, one of texts does not show where its header ends, so the headings must. */
#ifndef CONTEND_WORKLOADS_INPUT_NAMED_COLUMNS_H
#define CONTEND_WORKLOADS_INPUT_NAMED_COLUMNS_H

#include "workloads/input/fields.h"
#include "workloads/input/table.h"

#define MOST_TABLE_LINE_BYTES (1 << 20)
#define NO_COLUMN SIZE_MAX

struct named_column {
    const char *key;      /* that names it, such as key_column */
    const char *stated;   /* that key's value: a heading, a number from 1, "none", or empty */
    const char *headings; /* a regular expression for those that it has otherwise */
    bool is_required;

    size_t place; /* from 0, or NO_COLUMN */
    char heading[64];
};

/* The first lines that are not blank, as they are. All zeros is empty. */
struct first_lines {
    char *text[OPENING_ROWS];
    size_t number[OPENING_ROWS];
    unsigned count;
};

bool first_lines_read(struct first_lines *lines, const char *path, struct error *error);
void first_lines_release(struct first_lines *lines);

struct table_layout {
    char separator;
    size_t header_line; /* 0 if there is none */
    size_t cells;       /* of the header */
};

/* Finds the first line that heads the required columns, and places all columns by it. Columns that
 * are stated by number need no header. If there is no such line it returns true, and leaves the
 * required columns at NO_COLUMN; false is for a header that is in doubt. */
bool named_columns_find(const struct first_lines *lines, struct named_column *columns, size_t count,
                        struct table_layout *layout, struct error *error);

/* Returns false, with the reason, to end the reading. It may change the line. */
typedef bool row_visitor(void *context, char *line, struct error *error);
/* Visits the lines below the header that are not blank, each exactly as it is. An error names the
 * file and the line. */
bool named_columns_read(const char *path, const struct table_layout *layout, row_visitor *visit,
                        void *context, struct error *error);
/* Cuts such a line. A table with a header allows no more cells than that has. */
bool named_columns_cut(const struct table_layout *layout, char *line, struct fields *fields,
                       struct error *error);

#endif
