#include "runner/experiment/usual_views.h"

#include "workloads/driver/metering.h"

#include <string.h>

#define MOST_KEYS 10

typedef const char *const view_text[MOST_KEYS][2];

static view_text percentiles = {
    {"title", "Latency"},
    {"phases", "!" INTERVAL_PHASE "*, *"},
    {"along", "measure"},
    {"measures", "50%: latency_p50_ns, 99%: latency_p99_ns, 99.9%: latency_p999_ns, "
                 "longest: latency_max_ns"},
    {"y", "latency_p50_ns"},
    {"y_label", "Time of a call (ns)"},
    {"x_label", "Percentile of the timed calls"},
    {"y_scale", "log"},
};

#define AGAINST_LOAD(title, y, label)                                                              \
    {                                                                                              \
        {"title", title}, {"y", y}, {"y_label", label}, {"y_scale", "log"},                        \
            {"phases", RATE_PHASE "*"}, {"along", "phase"}, {"x", "offered_rate"},                 \
            {"x_label", "Calls due each second"}, {"spread", "range"}, {                           \
            "x_scale", "log"                                                                       \
        }                                                                                          \
    }

static view_text load[] = {
    AGAINST_LOAD("Median latency", "latency_p50_ns", "From when due (ns)"),
    AGAINST_LOAD("99th percentile", "latency_p99_ns", "From when due (ns)"),
    AGAINST_LOAD("99.9th percentile", "latency_p999_ns", "From when due (ns)"),
    AGAINST_LOAD("Calls made", "ops_per_second / 1e6", "Throughput (millions/s)"),
};

#define AGAINST_TIME(title, y, label, scale, spread)                                               \
    {                                                                                              \
        {"title", title}, {"y", y}, {"y_label", label}, {"y_scale", scale},                        \
            {"phases", INTERVAL_PHASE "*"}, {"along", "phase"}, {"x", "phase_number / 1000"},      \
            {"x_label", "Time (s)"}, {"spread", spread}, {                                         \
            "x_scale", "linear"                                                                    \
        }                                                                                          \
    }

static view_text over_time[] = {
    AGAINST_TIME("Throughput over time", "ops_per_second / 1e6", "Calls (millions/s)", "linear",
                 "range"),
    AGAINST_TIME("Longest call", "latency_max_ns / 1e6", "Longest call (ms)", "log", "interval"),
    AGAINST_TIME("Memory", "memory_bytes / 1e6", "Resident memory (MB)", "linear", "range"),
};

static view_text stall[] = {
    {{"title", "Stalls that stopped all other threads"},
     {"y", "100 * stall_stops_others"},
     {"y_label", "Share of the stalls (%)"},
     {"phases", "all"}},
    {{"title", "The other threads during the stall"},
     {"y", "100 * stall_others_speed"},
     {"y_label", "Their speed (% of that before)"},
     {"phases", "all"},
     {"spread", "range"}},
    {{"title", "Memory gained during the stall"},
     {"y", "stall_growth_bytes / 1e6"},
     {"y_label", "Resident memory (MB)"},
     {"phases", "all"},
     {"spread", "range"}},
};

static const struct subject {
    const char *name;
    const char *phase, *column; /* the results have it if such a row has that cell */
    const char *sign;           /* a view shows it if its phases start so, or a formula has this */
    view_text *views;
    size_t count;
} subjects[] = {
    {"latency", "all", "latency_p50_ns", "latency_p99_ns", &percentiles, 1},
    {"load", RATE_PHASE, "offered_rate", RATE_PHASE, load, G_N_ELEMENTS(load)},
    {"time", INTERVAL_PHASE, "seconds", INTERVAL_PHASE, over_time, G_N_ELEMENTS(over_time)},
    {"stall", "all", "stall_growth_bytes", "stall_growth_bytes", stall, G_N_ELEMENTS(stall)},
};

static bool results_have(const struct results *results, const struct subject *subject) {
    int column = csv_column(results->csv, subject->column),
        phase = column_in(results->csv, COLUMN_PHASE);
    for (unsigned row = 0; column >= 0 && row < results->csv->rows; row++)
        if (*csv_cell(results->csv, row, column) &&
            g_str_has_prefix(csv_cell(results->csv, row, phase), subject->phase))
            return true;
    return false;
}

static bool view_shows(const struct view *view, const char *sign, const GPtrArray *columns) {
    bool shows = g_ascii_strncasecmp(view->phases[0], sign, strlen(sign)) == 0 ||
                 formula_uses(view->y, columns, sign);
    for (unsigned i = 0; view->measures && i < view->measures->len; i++)
        shows |=
            formula_uses(g_array_index(view->measures, struct curve, i).formula, columns, sign);
    return shows;
}

static void add_view(const struct figure_spec *figure_spec, GPtrArray *views, const char *name,
                     view_text keys, const struct results *results) {
    struct spec_context context = {NULL, (const char *const *)results->measures->pdata};
    struct view *view = g_new(struct view, 1);
    *view = (struct view){figure_spec, .name = name};
    bool stored = true;
    for (size_t i = 0; stored && i < MOST_KEYS && keys[i][0]; i++) {
        const struct parameter *key = key_find(view_keys, keys[i][0]);
        stored = key_store(key ? key : key_find(panel_keys, keys[i][0]), keys[i][1], view, &context,
                           &(struct error){""});
    }
    if (stored)
        g_ptr_array_add(views, view);
    else
        view_free(view);
}

static void add_subject(const struct figure_spec *figure_spec, GPtrArray *views,
                        const struct subject *subject, const struct results *results) {
    for (unsigned i = 0; i < views->len; i++)
        if (view_shows(views->pdata[i], subject->sign, results->measures))
            return;
    for (size_t i = 0; i < subject->count; i++)
        add_view(figure_spec, views, subject->name, subject->views[i], results);
}

void usual_views_add(struct figure_spec *figure_spec, const struct results *results) {
    const struct view *first = figure_spec->panels->pdata[0];
    bool is_default = !*first->name && !ini_find_section(results->experiment, "figure", "");
    for (const struct subject *each = subjects; each < subjects + G_N_ELEMENTS(subjects); each++) {
        if (!results_have(results, each))
            continue;
        add_subject(figure_spec, figure_spec->panels, each, results);
        if (figure_spec->tables->len > 0)
            add_subject(figure_spec, figure_spec->tables, each, results);
        /* The throughput over all rates together says nothing. */
        if (is_default && each->views == load && figure_spec->panels->len > 1)
            g_ptr_array_remove_index(figure_spec->panels, 0);
    }
}
