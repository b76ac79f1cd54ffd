/* Graph files. */
#include "tests/fuzz/target.h"
#include "workloads/graph/graph_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    struct graph graph = graph_new(0);
    struct error error = {""};
    if (accepted(graph_file_read(file_of(bytes, length), &graph, &error), &error)) {
        for (size_t i = 0; i < graph.edges->len; i++) {
            struct edge edge = graph_edge(&graph, i);
            g_assert(edge.from != edge.to && edge.from < graph.vertices &&
                     edge.to < graph.vertices);
            g_assert(!graph_add_edge(&graph, edge.to, edge.from));
        }
    }
    graph_release(&graph);
    return 0;
}
