#include "runner/run/result_file.h"

#include "runner/text/escape.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

/* One line, made by the same code as the header, so that names and cells cannot part company. */
struct line {
    GPtrArray *names;
    GString *cells;
};

static void add_text(struct line *line, const char *name, const char *text) {
    if (line->names->len > 0)
        g_string_append_c(line->cells, ',');
    g_ptr_array_add(line->names, (char *)name);
    escape_csv(line->cells, text);
}

/* The runner never calls setlocale, so the decimal mark is always a point. */
__attribute__((format(printf, 4, 5))) static void add_number(struct line *line, const char *name,
                                                             bool known, const char *format, ...) {
    char text[64] = "";
    va_list arguments;
    va_start(arguments, format);
    if (known)
        vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    add_text(line, name, text);
}

/* A trial that failed has one row, for the whole of it. */
static unsigned rows_of(const struct trial_report *report) {
    return report->status == TRIAL_OK ? report->row_count : 1;
}

static void fill_line(struct line *line, const struct sweep *sweep, const struct outcome *outcome,
                      const struct trial_row *row) {
    const struct experiment *experiment = sweep->experiment;
    const struct trial_report *report = outcome->report;
    const struct contestant *contestant = outcome->trial->contestant;
    const struct settings *settings = &contestant->point->settings;
    bool measured = report->row_count > 0;

    add_text(line, "experiment", experiment->name);
    add_text(line, "machine", outcome->machine_name);
    add_text(line, "structure", contestant->plugin->descriptor->name);
    add_text(line, "case", sweep->case_name);
    add_number(line, "threads", true, "%" PRIu64, settings->threads);
    add_number(line, "size", true, "%" PRIu64, settings->size);
    add_number(line, "repeat", true, "%" PRIu64, outcome->trial->repeat);
    add_text(line, "phase", row->phase);
    add_number(line, "ops", measured, "%" PRIu64, row->operations);
    add_number(line, "succeeded", measured, "%" PRIu64, row->succeeded);
    add_number(line, "seconds", measured, "%.9f", row->seconds);
    add_number(line, "cpus", report->cpus > 0, "%u", report->cpus);
    add_number(line, "peak_rss_bytes", row->peak_rss_bytes > 0, "%" PRIu64, row->peak_rss_bytes);
    add_number(line, "seed", true, "%" PRIu64, outcome->options->seed);
    add_text(line, "status", trial_status_name(report->status));
    for (size_t i = 0; experiment->workload->columns[i]; i++)
        add_text(line, experiment->workload->columns[i], row->cells[i]);
    for (size_t i = 0; experiment->counters[i]; i++)
        add_number(line, experiment->counters[i],
                   measured && row == report->rows && isfinite(report->counters[i]), "%.15g",
                   report->counters[i]);
    add_text(line, "scale", outcome->options->quick ? "quick" : "full");
    add_text(line, "pin", pin_policy_names[outcome->options->pin]);
    add_text(line, "validated", report->validated ? "yes" : "no");
    add_text(line, "parameters", contestant->point->parameters);
    g_autofree char *note = g_strdelimit(g_utf8_make_valid(report->note.text, -1), "\r\n", ' ');
    add_text(line, "note", note);
    add_number(line, "trial_rows", true, "%u", rows_of(report));
    g_string_append(line->cells, "\r\n");
}

GPtrArray *result_columns(const struct experiment *experiment) {
    const struct loaded_plugin plugin = {.descriptor = &(const struct contend_plugin){.name = ""}};
    static const struct trial_report report;
    struct contestant contestant = {.point = &(struct point){.parameters = ""}, .plugin = &plugin};
    struct outcome blank = {&(struct options){0}, "", &(struct planned_trial){&contestant, 0},
                            &report};
    struct line line = {g_ptr_array_new(), g_string_new("")};
    fill_line(&line, &(struct sweep){.experiment = experiment, .case_name = ""}, &blank,
              report.rows);
    g_string_free(line.cells, true);
    g_ptr_array_add(line.names, NULL);
    return line.names;
}

char *result_file_path(const char *folder, const struct experiment *experiment) {
    return g_strdup_printf("%s/%s.csv", folder, experiment->name);
}

bool result_file_exists(const char *folder, const struct experiment *experiment) {
    g_autofree char *path = result_file_path(folder, experiment);
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

static bool write_all(int file, const char *text) {
    for (size_t left = strlen(text); left > 0;) {
        ssize_t written = write(file, text, left);
        if (written < 0)
            return false;
        text += written;
        left -= (size_t)written;
    }
    /* Now, so that the kernel does not write it back during a trial. */
    return fdatasync(file) == 0 || errno == EINVAL;
}

static bool append(const char *folder, const struct experiment *experiment, int flags,
                   const char *text, struct error *error) {
    g_autofree char *path = result_file_path(folder, experiment);
    int file = open(path, O_WRONLY | O_APPEND | O_CLOEXEC | flags, 0666);
    if (file < 0)
        return failure(error, "cannot write %s: %s", path, strerror(errno));
    off_t length = lseek(file, 0, SEEK_END);
    bool written =
        write_all(file, text) || failure(error, "cannot write %s: %s", path, strerror(errno));
    if (!written && ftruncate(file, length) != 0)
        error_prefix(error, "the last line is torn");
    close(file);
    return written;
}

char *result_file_heading(const struct experiment *experiment) {
    g_autoptr(GPtrArray) columns = result_columns(experiment);
    GString *heading = g_string_new("");
    escape_csv_row(heading, (const char *const *)columns->pdata, columns->len - 1, NULL, 0);
    return g_string_free(heading, false);
}

bool result_file_create(const char *folder, const struct experiment *experiment,
                        struct error *error) {
    g_autofree char *heading = result_file_heading(experiment);
    return append(folder, experiment, O_CREAT | O_EXCL, heading, error);
}

bool result_file_append(const char *folder, const struct sweep *sweep,
                        const struct outcome *outcome, struct error *error) {
    const struct trial_report *report = outcome->report;
    g_autoptr(GString) cells = g_string_new("");
    for (unsigned i = 0; i < rows_of(report); i++) {
        g_autoptr(GPtrArray) names = g_ptr_array_new();
        fill_line(&(struct line){names, cells}, sweep, outcome,
                  report->row_count ? &report->rows[i] : &(struct trial_row){.phase = "all"});
    }
    return append(folder, sweep->experiment, 0, cells->str, error);
}
