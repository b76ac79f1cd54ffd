#include "runner/run/profile_text.h"

#include "runner/text/text_file.h"
#include "workloads/instrumented/checking_build.h"
#include "workloads/plugin/crash_site.h"

#include <inttypes.h>
#include <string.h>

static char *path_in(const char *folder, const struct experiment *experiment) {
    return g_strdup_printf("%s/%s.profile.txt", folder, experiment->name);
}

static void append_counts(GString *text, const struct trial_report *report) {
    static const char *const names[TRAFFIC_COUNTS] = {"transfers", "failed swaps", "waits",
                                                      "broadcasts"};
    g_string_append(text, "  per call");
    for (int what = 0; what < TRAFFIC_COUNTS; what++)
        g_string_append_printf(text, "%14s", names[what]);
    for (const struct trial_row *row = report->rows; row < report->rows + report->row_count;
         row++) {
        if (!row->traffic.is_known)
            continue;
        g_string_append_printf(text, "\n  %-8s", row->phase);
        for (int what = 0; what < TRAFFIC_COUNTS; what++)
            g_string_append_printf(text, "%14.3g",
                                   (double)row->traffic.count[what] / (double)row->operations);
    }
    g_string_append_c(text, '\n');
}

/* One byte back from a return address is inside the call. */
static void append_place(GString *text, const char *module, uintptr_t code) {
    code_place_describe(module, code - 1, false, text);
    g_string_append_c(text, '\n');
}

static void append_line(GString *text, const char *module, const struct hot_line *line) {
    if (line->is_falsely_shared)
        g_string_append(text, "false sharing: ");
    if (!line->allocated_at) {
        g_string_append(text, "static data\n");
    } else {
        g_string_append_printf(text, "byte %" PRIu64 " on of a %" PRIu64 "-byte block from ",
                               line->offset, line->block_bytes);
        append_place(text, module, line->allocated_at);
    }
    for (unsigned i = 0; i < SOURCES_OF_A_LINE && line->sources[i].transfers; i++)
        append_place(g_string_append(text, "            fetched at "), module,
                     line->sources[i].code);
}

static void append_hot_spots(GString *text, const char *module, const struct trial_report *report) {
    const struct hot_spots *spots = &report->hot_spots;
    double percent = (double)report->rows->traffic.count[TRAFFIC_TRANSFERS] / 100;
    g_string_append(text, spots->lines->transfers
                              ? "  Hottest cache lines, by share of transfers:\n"
                              : "  No cache line is hot.\n");
    for (unsigned i = 0; i < HOT_LINES && spots->lines[i].transfers; i++) {
        g_string_append_printf(text, "  %6.2f%% ", (double)spots->lines[i].transfers / percent);
        append_line(text, module, &spots->lines[i]);
    }
    for (unsigned i = 0; i < HOT_SOURCES && spots->sources[i].transfers; i++) {
        g_string_append_printf(text, "%s  %6.2f%% ", i ? "" : "  Hottest code, over all lines:\n",
                               (double)spots->sources[i].transfers / percent);
        append_place(text, module, spots->sources[i].code);
    }
}

static bool is_described(const struct sweep *sweep, const struct outcome *outcome) {
    const struct point *point = outcome->trial->contestant->point;
    uint64_t most = 0;
    for (unsigned i = 0; i < sweep->points->len; i++)
        most = MAX(most, g_array_index(sweep->points, struct settings, i).threads);
    return point->is_simulated && outcome->report->status == TRIAL_OK &&
           outcome->trial->repeat == 1 && point->settings.threads == most;
}

bool profile_text_append(const char *folder, const struct sweep *sweep,
                         const struct outcome *outcome, struct error *error) {
    if (!is_described(sweep, outcome))
        return true;
    const struct contestant *contestant = outcome->trial->contestant;
    const struct settings *settings = &contestant->point->settings;
    g_autofree char *module = checking_build_find(contestant->plugin);
    g_autofree char *path = path_in(folder, sweep->experiment), *earlier = NULL;
    g_file_get_contents(path, &earlier, NULL, NULL);
    g_autoptr(GString) text = g_string_new(earlier);
    g_string_append_printf(text,
                           "\n%s, %s, size %" PRIu64 ", on %" PRIu64 " simulated processor%s\n",
                           contestant->plugin->descriptor->name, sweep->case_name, settings->size,
                           settings->threads, settings->threads == 1 ? "" : "s");
    append_counts(text, outcome->report);
    append_hot_spots(text, module ? module : "", outcome->report);
    return text_file_write(path, text->str, error);
}

void profile_text_print(const char *folder, const struct experiment *experiment, FILE *out) {
    g_autofree char *path = path_in(folder, experiment), *text = NULL;
    if (g_file_get_contents(path, &text, NULL, NULL))
        fprintf(out, "%s\nProfile: %s\n", text, path);
}
