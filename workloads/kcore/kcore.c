/* Holds out some edges of each graph, inserts them under core maintenance, and counts the calls
 * that this makes on an order list. Each graph has a row, whose phase is its name. */
#include "workloads/driver/clock.h"
#include "workloads/driver/process_memory.h"
#include "workloads/driver/team.h"
#include "workloads/driver/workload.h"
#include "workloads/graph/generators.h"
#include "workloads/graph/graph_file.h"
#include "workloads/kcore/maintenance.h"
#include "workloads/kcore/settings.h"

#include <inttypes.h>
#include <string.h>

#define MOST_GRAPHS 32
#define HELD_OUT_SHARE 10 /* at most one edge in so many */
#define MOST_NAME_CHARACTERS 48
/* The table of added edges sets the peak, while it grows. */
#define BYTES_PER_EDGE 56
#define BYTES_PER_VERTEX 64

static const struct parameter *const parameters[] = {
    &(const struct parameter){"graph", PARAMETER_TEXT, OWN_SETTING(cores_settings, graphs),
                              "ER, BA, RMAT",
                              "files of edges, or ER, BA or RMAT to generate `size` vertices",
                              .most = MOST_GRAPH_LIST_BYTES},
    &(const struct parameter){"edges_per_vertex", PARAMETER_COUNT,
                              OWN_SETTING(cores_settings, edges_per_vertex), "8",
                              "of a generated graph", .least = 1, .most = 1000},
    &(const struct parameter){
        "inserted_edges", PARAMETER_COUNT, OWN_SETTING(cores_settings, inserted_edges), "100000",
        "edges to hold out and insert; at most a tenth of all", .least = 1, .most = UINT64_MAX},
    NULL,
};

enum column {
    VERTICES,
    EDGES,
    MAX_CORE,
    CORE_SUM,
    INSERTED_EDGES,
    ORDERS,
    INSERTS_AND_DELETES,
    COUNTS,
    ORDERS_PER_UPDATE = COUNTS
};

static const struct result_column columns[] = {
    [VERTICES] = {"vertices", TYPE_COUNT, "Of the whole graph", .roles = ROLE_NAMED_PHASES},
    [EDGES] = {"edges", TYPE_COUNT, .meaning = "Of the whole graph, after the last insertion"},
    [MAX_CORE] = {"max_core", TYPE_COUNT, .meaning = "The largest core number then"},
    [CORE_SUM] = {"core_sum", TYPE_COUNT, .meaning = "The sum of all core numbers then"},
    [INSERTED_EDGES] = {"inserted_edges", TYPE_COUNT, .meaning = "Also the row's `ops`"},
    [ORDERS] = {"orders", TYPE_COUNT,
                .meaning =
                    "Calls of Order, those of the search's priority queue included. Vertices of "
                    "different core numbers are compared by those numbers, without a call"},
    [INSERTS_AND_DELETES] = {"inserts_and_deletes", TYPE_COUNT,
                             .meaning = "Calls of Insert and Delete. Moving a vertex counts two"},
    [ORDERS_PER_UPDATE] = {"orders_per_update", TYPE_NUMBER,
                           .meaning = "`orders / inserts_and_deletes`"},
    {0},
};

enum stream {
    STREAM_OF_EDGES,
    STREAM_OF_HOLD_OUT
};

struct measurement {
    uint64_t counts[COUNTS];
    double seconds;
};

struct job {
    const struct trial_request *request;
    const struct contend_order *operations;
    struct trial_report *report;
};

/* To be released with g_strfreev. */
static char **graph_sources(const struct settings *settings) {
    const char *text = cores_settings(settings)->graphs;
    /* A path may hold commas. */
    char **sources = g_strsplit(text, ",", g_file_test(text, G_FILE_TEST_EXISTS) ? 1 : -1);
    for (char **source = sources; *source; source++)
        g_strstrip(*source);
    return sources;
}

static char *phase_of(const char *source) {
    const struct generator *generator = generator_find(source);
    g_autofree char *name = g_path_get_basename(generator ? generator->name : source);
    /* Anything else might be a formula in a spreadsheet, or be cut within a character. */
    g_strcanon(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_. ", '_');
    if (*name == '-')
        *name = '_';
    bool namesake = (!generator && generator_find(name)) || strcmp(name, "all") == 0;
    return g_strdup_printf("%s%.*s", namesake ? "./" : "", MOST_NAME_CHARACTERS, name);
}

static bool verify_source(const struct settings *settings, const char *source,
                          struct error *error) {
    uint64_t edges_per_vertex = cores_settings(settings)->edges_per_vertex;
    if (generator_find(source)) {
        uint64_t least = GENERATOR_SPARSENESS * edges_per_vertex;
        uint64_t most = MOST_IN_A_GRAPH / edges_per_vertex;
        return (settings->size >= least && settings->size <= most) ||
               failure(error,
                       "with %" PRIu64 " edges per vertex, size must be from %" PRIu64
                       " to %" PRIu64,
                       edges_per_vertex, least, most);
    }
    struct graph graph = graph_new(0);
    bool valid = graph_file_read(source, &graph, error);
    graph_release(&graph);
    return valid;
}

static bool verify(const struct settings *settings, struct error *error) {
    if (settings->threads != 1)
        return failure(error, "core maintenance runs on one thread");
    g_auto(GStrv) sources = graph_sources(settings);
    unsigned count = g_strv_length(sources);
    if (count == 0 || count > MOST_GRAPHS || g_strv_contains((const char *const *)sources, ""))
        return failure(error, "graph takes 1 to %d of ER, BA, RMAT and file names, with commas",
                       MOST_GRAPHS);
    g_autoptr(GHashTable) phases = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (unsigned i = 0; i < count; i++) {
        if (!g_hash_table_add(phases, phase_of(sources[i])))
            return failure(error, "%s has the name of an earlier graph", sources[i]);
        if (!verify_source(settings, sources[i], error))
            return false;
    }
    return true;
}

/* Of generated graphs alone: verify has already had each file in memory. */
static uint64_t bytes_needed(const struct settings *settings, const struct contend_plugin *plugin) {
    (void)plugin;
    g_auto(GStrv) sources = graph_sources(settings);
    for (char **source = sources; *source; source++)
        if (generator_find(*source))
            return settings->size *
                   (BYTES_PER_VERTEX + BYTES_PER_EDGE * cores_settings(settings)->edges_per_vertex);
    return 0;
}

static bool obtain_graph(const struct job *job, const char *source, struct graph *graph) {
    const struct settings *settings = &job->request->settings;
    const struct generator *generator = generator_find(source);
    struct random random = random_seeded(random_derive(job->request->seed, STREAM_OF_EDGES));
    *graph = graph_new(generator ? (uint32_t)settings->size : 0);
    if (generator)
        generator->generate(graph, (uint32_t)cores_settings(settings)->edges_per_vertex, &random);
    else if (!graph_file_read(source, graph, &job->report->note))
        return false;
    graph_finish(graph, random_derive(job->request->seed, STREAM_OF_HOLD_OUT));
    return true;
}

static bool measure(const struct job *job, const struct graph *graph, struct measurement *result) {
    struct error *note = &job->report->note;
    size_t edges = graph->edges->len;
    size_t held_out = MIN(cores_settings(&job->request->settings)->inserted_edges,
                          MAX(edges / HELD_OUT_SHARE, 1));
    struct maintenance *maintenance = maintenance_new(job->operations, graph, edges - held_out);
    if (!maintenance)
        return failure(note, "there is no memory for the list");

    bool answered = true;
    double started_at = clock_seconds();
    for (size_t index = edges - held_out; index < edges && answered; index++)
        answered = maintenance_insert(maintenance, graph_edge(graph, index));
    double seconds = clock_seconds() - started_at;

    struct order_calls calls = maintenance_calls(maintenance);
    *result = (struct measurement){
        {[VERTICES] = graph->vertices,
         [EDGES] = edges,
         [INSERTED_EDGES] = held_out,
         [ORDERS] = calls.of[CONTEND_ORDER_ORDER],
         [INSERTS_AND_DELETES] = calls.of[CONTEND_ORDER_INSERT] + calls.of[CONTEND_ORDER_DELETE]},
        seconds};
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        uint32_t core = maintenance_core(maintenance, vertex);
        result->counts[MAX_CORE] = MAX(result->counts[MAX_CORE], core);
        result->counts[CORE_SUM] += core;
    }
    bool valid = answered ? maintenance_verify(maintenance, note)
                          : failure(note, "the list ran out of memory, or refused a live item");
    maintenance_free(maintenance);
    return valid;
}

static void fill_row(struct trial_row *row, const struct measurement *measurement) {
    const uint64_t *counts = measurement->counts;
    row->operations = row->succeeded = counts[INSERTED_EDGES];
    row->seconds = measurement->seconds;
    row->peak_rss_bytes = process_peak_rss_bytes();
    for (unsigned column = 0; column < COUNTS; column++)
        trial_set_cell(row, column, "%" PRIu64, counts[column]);
    if (counts[INSERTS_AND_DELETES] > 0)
        trial_set_cell(row, ORDERS_PER_UPDATE, "%.6g",
                       (double)counts[ORDERS] / (double)counts[INSERTS_AND_DELETES]);
}

/* The row for the whole trial describes the graphs' disjoint union. */
static void work(struct team *team, unsigned thread, void *context) {
    (void)team;
    (void)thread;
    const struct job *job = context;
    struct trial_row *all = trial_add_row(job->report, "all");
    struct measurement sum = {0};
    g_auto(GStrv) sources = graph_sources(&job->request->settings);
    for (char **source = sources; *source; source++) {
        struct graph graph;
        struct measurement each;
        bool valid = obtain_graph(job, *source, &graph) && measure(job, &graph, &each);
        graph_release(&graph);
        g_autofree char *phase = phase_of(*source);
        if (!valid) {
            error_prefix(&job->report->note, "%s", phase);
            return;
        }
        fill_row(trial_add_row(job->report, phase), &each);
        sum.seconds += each.seconds;
        for (unsigned column = 0; column < COUNTS; column++)
            sum.counts[column] = column == MAX_CORE ? MAX(sum.counts[column], each.counts[column])
                                                    : sum.counts[column] + each.counts[column];
    }
    fill_row(all, &sum);
    job->report->validated = true;
}

static bool run(const struct trial_request *request, const struct contend_plugin *plugin,
                struct trial_report *report) {
    struct job job = {request, plugin->operations, report};
    return team_run(request, work, &job, report) && report->validated;
}

const struct workload cores_workload = {
    .name = "cores",
    .summary = "maintains a graph's core numbers on an order list, and counts the list's calls",
    .interface = CONTEND_ORDER,
    .parameters = parameters,
    .columns = columns,
    .verify = verify,
    .bytes_needed = bytes_needed,
    .run = run,
};
