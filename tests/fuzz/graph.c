/* Graph files, each read as it looks and then under hints that its length picks. */
#include "tests/fuzz/target.h"
#include "workloads/graph/graph_file.h"

static void read_with(const char *path, const struct graph_hints *hints) {
    struct graph graph = {0};
    struct graph_file_facts facts;
    struct error error = {""};
    bool valid = graph_file_read(path, hints, 1 << 28, &graph, &facts, &error);
    g_assert(g_utf8_validate(valid ? facts.read_as : error.text, -1, NULL));
    if (accepted(valid, &error)) {
        g_assert(*facts.read_as && graph.edge_count > 0);
        for (size_t i = 0; i < graph.edge_count; i++) {
            struct edge edge = graph.edges[i];
            g_assert(edge.from != edge.to && edge.from < graph.vertices &&
                     edge.to < graph.vertices);
            g_assert(!graph_add_edge(&graph, edge.to, edge.from));
        }
    }
    graph_release(&graph);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    static const struct graph_hints of_tables[] = {
        {.header = HEADER_YES}, {.header = HEADER_NO}, {.ids = IDS_NAMES},     {.ids = IDS_NUMBERS},
        {.columns = "3,1"},     {.columns = "a,b"},    {.header = HEADER_AUTO}};
    const char *path = file_of(bytes, length);
    read_with(path, &(struct graph_hints){0});
    struct graph_hints hints = of_tables[length % G_N_ELEMENTS(of_tables)];
    hints.format = length % GRAPH_FORMATS;
    read_with(path, &hints);
    return 0;
}
