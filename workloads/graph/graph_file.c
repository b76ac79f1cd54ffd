#include "workloads/graph/graph_file.h"

#include "workloads/graph/line_reader.h"

#include <string.h>

#define MOST_FIELDS 32
/* Before the first edge: a title, a subtitle and a header row. */
#define MOST_HEADINGS 3

struct reader {
    struct graph *graph;
    /* From id to vertex + 1. The two ends share the first table unless the graph is bipartite. */
    GHashTable *vertex_of_id[2];
    bool bipartite;
    unsigned headings;
    unsigned last_count;    /* of the fields in the line before */
    unsigned columns[2];    /* of the two ends */
    const char *separators; /* only the header's own, if its names may hold spaces */
};

struct field {
    const char *text;
    char separator; /* the one after it: ',' or ';', ' ' for blanks, or 0 at the line's end */
};

static char *skip_blanks(char *text) {
    return text + strspn(text, " \t");
}

/* Cuts the line into fields without their quotes and padding, and returns how many there are. */
static unsigned split(char *line, const char *separators, struct field *fields) {
    unsigned count = 0;
    for (line += strspn(line, " "); *line && count < MOST_FIELDS; count++) {
        char *closing = *line == '"' || *line == '\'' ? strchr(line + 1, *line) : NULL;
        char *rest = closing ? closing + 1 : line;
        char *end = rest + strcspn(rest, separators);
        char *next = strchr(separators, ' ') ? skip_blanks(end) : end;
        char separator = *next ? ' ' : '\0';
        if (*next && strchr(separators, *next))
            separator = *next++;
        if (closing && skip_blanks(rest) >= end) {
            line++;
            end = closing;
        }
        *end = '\0';
        fields[count] = (struct field){g_strstrip(line), separator};
        line = strchr(separators, ' ') ? skip_blanks(next) : next + strspn(next, " ");
    }
    return count;
}

/* A whole number, which a data frame may have written as "12.0" or "12.00". */
static bool parse_id(const char *text, uint64_t *id) {
    const char *digits = text + (*text == '+');
    *id = 0;
    for (text = digits; g_ascii_isdigit(*text); text++)
        if (__builtin_mul_overflow(*id, 10, id) || __builtin_add_overflow(*id, *text - '0', id))
            return false;
    return text > digits && (!*text || strcmp(text, ".0") == 0 || strcmp(text, ".00") == 0);
}

static bool starts_as_number(const char *text) {
    return g_ascii_isdigit(text[strspn(text, "+-.\"'")]);
}

/* Words before the first edge. With a number for either end it is a faulty edge instead. */
static bool is_heading(const struct reader *reader, const struct field *fields, unsigned count) {
    return reader->graph->vertices == 0 && reader->headings < MOST_HEADINGS &&
           !starts_as_number(fields[reader->columns[0]].text) &&
           (count <= reader->columns[1] || !starts_as_number(fields[reader->columns[1]].text));
}

static int find_column(const struct field *fields, unsigned count, const char *pattern) {
    for (unsigned column = 0; column < count; column++)
        if (g_regex_match_simple(pattern, fields[column].text, G_REGEX_CASELESS, 0))
            return (int)column;
    return -1;
}

/* The ends are the columns that the header calls so; or else the first two, after any row numbers.
 */
static void read_header(struct reader *reader, char *line) {
    const char *separators = strchr(line, '\t')  ? "\t"
                             : strchr(line, ';') ? ";"
                             : strchr(line, ',') ? ","
                                                 : " \t";
    struct field fields[MOST_FIELDS];
    unsigned count = split(line, separators, fields);
    int from = find_column(fields, count, "^(source|src|from)[ _]?(node|vertex)?[ _]?(id)?$");
    int to =
        find_column(fields, count, "^(target|dst|destination|to)[ _]?(node|vertex)?[ _]?(id)?$");
    if (from < 0 || to < 0) {
        from = count > 2 && find_column(fields, 1, "^(|index|unnamed: 0)$") == 0;
        to = from + 1;
    }
    reader->columns[0] = (unsigned)from;
    reader->columns[1] = (unsigned)to;
    reader->separators = MAX(from, to) > 1 ? separators : NULL;
    reader->headings++;
}

static uint32_t vertex_of(struct reader *reader, unsigned end, uint64_t id) {
    GHashTable *table = reader->vertex_of_id[reader->bipartite ? end : 0];
    uintptr_t known = (uintptr_t)g_hash_table_lookup(table, (void *)id);
    if (!known) {
        known = ++reader->graph->vertices;
        g_hash_table_insert(table, (void *)id, (void *)known);
    }
    return (uint32_t)known - 1;
}

static bool read_edge(struct reader *reader, const struct field *fields, unsigned count,
                      struct error *error) {
    uint32_t ends[2];
    for (unsigned end = 0; end < 2; end++) {
        unsigned column = reader->columns[end];
        uint64_t id;
        if (column >= count || !*fields[column].text)
            return failure(error, "an edge needs two vertex ids, but column %u is empty",
                           column + 1);
        if (!parse_id(fields[column].text, &id))
            return failure(error, "'%.40s' is not a vertex id: a whole number from 0 to 2^64 - 1",
                           fields[column].text);
        ends[end] = vertex_of(reader, end, id);
    }
    /* Or "1,234;56" would pass as an edge from 1 to 234. */
    if (count > 2 && fields[0].separator != fields[1].separator && starts_as_number(fields[2].text))
        return failure(error, "the separators differ; write ids without grouping their digits");
    graph_add_edge(reader->graph, ends[0], ends[1]);
    return MAX(reader->graph->vertices, reader->graph->edges->len) <= MOST_IN_A_GRAPH ||
           failure(error, "the graph is past the limit of %d vertices or edges", MOST_IN_A_GRAPH);
}

static bool read_line(void *context, char *line, struct error *error) {
    struct reader *reader = context;
    bool before_edges = reader->graph->vertices == 0;
    char first = line[strspn(line, " \t,;\"")];
    /* KONECT numbers the two sides of a bipartite graph separately. */
    if (before_edges && g_str_has_prefix(line, "% bip "))
        reader->bipartite = true;
    if (first == '\0' || strchr("#%`", first))
        return true;
    const char *tab = strchr(line, '\t');
    bool has_gap = tab && (tab == line || tab[1] == '\t');
    g_autofree char *whole = before_edges ? g_strdup(line) : NULL;
    struct field fields[MOST_FIELDS];
    unsigned count = reader->separators ? split(line, reader->separators, fields)
                                        : split(skip_blanks(line), " \t,;", fields);
    /* A row of a wider table whose first or second cell is empty has shifted to the left. */
    if (!before_edges && has_gap && count < reader->last_count && !reader->separators)
        return failure(error, "an edge needs two vertex ids, but a column is empty");
    reader->last_count = count;
    if (!before_edges || count <= reader->columns[0] || !is_heading(reader, fields, count))
        return read_edge(reader, fields, count, error);
    read_header(reader, whole);
    return true;
}

bool graph_file_read(const char *path, struct graph *graph, struct error *error) {
    struct reader reader = {graph, {number_table_new(), number_table_new()}, .columns = {0, 1}};
    bool valid = read_lines(path, read_line, &reader, error);
    g_hash_table_unref(reader.vertex_of_id[0]);
    g_hash_table_unref(reader.vertex_of_id[1]);
    return valid && (graph->edges->len > 0 ||
                     failure(error, "%s has no line with the numbers of two vertices", path));
}
