/* The network file of Batagelj and Mrvar's Pajek: "*Vertices count [first mode's count]", lines
 * that describe vertices, and then sections of edges, of lists of neighbours, or of a matrix. */
#include "workloads/graph/reading.h"

enum section {
    IGNORED,
    VERTICES,
    PAIRS,
    LISTS,
    MATRIX
};

struct pajek {
    struct reading *reading;
    bool has_vertices;
    bool in_attachment;  /* such as a partition, which has a line *Vertices of its own */
    uint64_t first_mode; /* 0 unless the network has two */
    enum section section;
    bool declares; /* the number of the section's entries */
    uint64_t declared, entries;
};

static uint32_t matrix_columns(const struct pajek *pajek) {
    return pajek->reading->graph->vertices - (uint32_t)pajek->first_mode;
}

static bool section_is_whole(const struct pajek *pajek) {
    return !pajek->declares || pajek->declared == pajek->entries;
}

static bool read_vertex_count(struct pajek *pajek, struct error *error) {
    struct reading *reading = pajek->reading;
    uint64_t count;
    if (pajek->has_vertices)
        return failure(error, "a second network starts here; give each a file of its own");
    pajek->has_vertices = true;
    reading_describe(reading, "Pajek");
    if (!reading_count(reading, 1, "the number of vertices", &count, error))
        return false;
    if (is_id(field_at(&reading->fields, 2)))
        parse_id(field_at(&reading->fields, 2), &pajek->first_mode);
    return (pajek->first_mode <= count ||
            failure(error, "the first mode has more vertices than the network")) &&
           reading_declare_vertices(reading, count, error);
}

static bool start_section(struct pajek *pajek, struct error *error) {
    static const struct {
        const char *keyword;
        enum section section;
    } keywords[] = {{"*network", IGNORED},     {"*vertices", VERTICES}, {"*edges", PAIRS},
                    {"*arcs", PAIRS},          {"*edgeslist", LISTS},   {"*arcslist", LISTS},
                    {"*matrix", MATRIX},       {"*partition", IGNORED}, {"*vector", IGNORED},
                    {"*permutation", IGNORED}, {"*cluster", IGNORED}};
    const struct fields *fields = &pajek->reading->fields;
    size_t found = 0;
    while (g_ascii_strcasecmp(keywords[found].keyword, fields->at[0]) != 0)
        if (++found == G_N_ELEMENTS(keywords))
            return failure(error, "'%.40s' is not a section of a Pajek network", fields->at[0]);
    pajek->section = keywords[found].section;
    if (pajek->section == IGNORED)
        pajek->in_attachment = found > 0;
    if (pajek->in_attachment && pajek->section == VERTICES)
        pajek->section = IGNORED;
    pajek->entries = 0;
    pajek->declares = pajek->section == MATRIX ||
                      (pajek->section == PAIRS && parse_id(field_at(fields, 1), &pajek->declared));
    if (pajek->section == MATRIX)
        pajek->declared = (pajek->first_mode ? pajek->first_mode : matrix_columns(pajek)) *
                          (uint64_t)matrix_columns(pajek);
    if (pajek->section == VERTICES)
        return read_vertex_count(pajek, error);
    return pajek->section == IGNORED || pajek->has_vertices ||
           failure(error, "'*Vertices COUNT' must come before the edges");
}

/* A row may run over several lines. */
static bool read_matrix_values(struct pajek *pajek, struct error *error) {
    for (size_t cell = 0; cell < pajek->reading->fields.count; cell++) {
        uint64_t entry = pajek->entries++, columns = matrix_columns(pajek);
        bool is_zero;
        if (entry == pajek->declared)
            return failure(error, "the matrix is larger than its vertices allow");
        if (!reading_value(pajek->reading, cell, &is_zero, error) ||
            (!is_zero && !reading_add_edge(pajek->reading, (uint32_t)(entry / columns),
                                           (uint32_t)(pajek->first_mode + entry % columns), error)))
            return false;
    }
    return true;
}

static bool read_entry(struct pajek *pajek, struct error *error) {
    struct reading *reading = pajek->reading;
    size_t cells = pajek->section == LISTS   ? reading->fields.count
                   : pajek->section == PAIRS ? 2
                                             : 1;
    uint32_t from, to;
    pajek->entries++;
    if (!reading_index(reading, 0, reading->graph->vertices, &from, error))
        return false;
    for (size_t cell = 1; cell < cells; cell++)
        if (!reading_index(reading, cell, reading->graph->vertices, &to, error) ||
            !reading_add_edge(reading, from, to, error))
            return false;
    return true;
}

static bool read_line(void *context, char *line, struct error *error) {
    struct pajek *pajek = context;
    struct reading *reading = pajek->reading;
    if (!reading_is_row(reading, line))
        return true;
    fields_split(&reading->fields, line, BLANKS);
    if (*field_at(&reading->fields, 0) == '*')
        return (section_is_whole(pajek) ||
                failure(error, "the section before this does not have the entries it declares")) &&
               start_section(pajek, error);
    if (pajek->section == IGNORED)
        return true;
    return pajek->section == MATRIX ? read_matrix_values(pajek, error) : read_entry(pajek, error);
}

bool read_pajek(struct reading *reading, struct error *error) {
    struct pajek pajek = {.reading = reading};
    return reading_lines(reading, read_line, &pajek, error) &&
           (section_is_whole(&pajek) ||
            reading_check_count(reading, "entries", pajek.declared, pajek.entries, error));
}
