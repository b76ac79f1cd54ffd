/* The graph files of the DIMACS challenges: "p PROBLEM vertices edges", then "e from to" (.col,
 * .clq) or "a from to length" (.gr). The PACE challenges' .gr has no letter before an edge. */
#include "workloads/graph/reading.h"

#include <string.h>

struct dimacs {
    struct reading *reading;
    bool has_problem;
    uint64_t declared, edges;
};

static bool read_problem(struct dimacs *dimacs, struct error *error) {
    struct reading *reading = dimacs->reading;
    uint64_t vertices;
    if (dimacs->has_problem)
        return failure(error, "this is a second line 'p'");
    if (strstr(field_at(&reading->fields, 1), "cnf"))
        return failure(error, "this is a DIMACS formula, not a graph");
    dimacs->has_problem = true;
    reading_describe(reading, "DIMACS");
    return reading_count(reading, 2, "the number of vertices", &vertices, error) &&
           reading_count(reading, 3, "the number of edges", &dimacs->declared, error) &&
           reading_declare_vertices(reading, vertices, error);
}

static bool read_edge(struct dimacs *dimacs, size_t cell, struct error *error) {
    struct reading *reading = dimacs->reading;
    uint32_t from, to;
    if (!dimacs->has_problem)
        return failure(error, "a line such as 'p edge VERTICES EDGES' must come before the edges");
    dimacs->edges++;
    return reading_index(reading, cell, reading->graph->vertices, &from, error) &&
           reading_index(reading, cell + 1, reading->graph->vertices, &to, error) &&
           reading_add_edge(reading, from, to, error);
}

static bool read_line(void *context, char *line, struct error *error) {
    struct dimacs *dimacs = context;
    if (!reading_is_row(dimacs->reading, line))
        return true;
    fields_split(&dimacs->reading->fields, line, BLANKS);
    const char *word = field_at(&dimacs->reading->fields, 0);
    char letter = g_ascii_tolower(*word);
    if (g_ascii_isdigit(letter))
        return read_edge(dimacs, 0, error);
    if (letter == 'c')
        return true;
    /* n, d, v and x give the vertices' weights and coordinates. */
    if (strlen(word) != 1 || !strchr("peandvx", letter))
        return failure(error, "a DIMACS line does not start with '%.40s'", word);
    if (letter == 'p')
        return read_problem(dimacs, error);
    return (letter != 'e' && letter != 'a') || read_edge(dimacs, 1, error);
}

bool read_dimacs(struct reading *reading, struct error *error) {
    struct dimacs dimacs = {.reading = reading};
    if (!reading_lines(reading, read_line, &dimacs, error))
        return false;
    /* Some list each edge in both directions, and count it once. */
    return (dimacs.declared == reading->graph->edge_count && dimacs.edges == 2 * dimacs.declared) ||
           reading_check_count(reading, "edges", dimacs.declared, dimacs.edges, error);
}
