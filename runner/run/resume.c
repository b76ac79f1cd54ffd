#include "runner/run/resume.h"

#include "runner/run/result_file.h"
#include "runner/store/columns.h"
#include "runner/text/text_file.h"

#include <inttypes.h>
#include <string.h>

char *name_place(const char *experiment, const char *case_name, const char *structure,
                 const char *threads, const char *size) {
    return g_strjoin("\n", experiment, case_name, structure, threads, size, NULL);
}

char *configuration_place(const struct planned_case *planned_case,
                          const struct planned_configuration *configuration) {
    g_autofree char *threads = g_strdup_printf("%" PRIu64, configuration->point->settings.threads);
    g_autofree char *size = g_strdup_printf("%" PRIu64, configuration->point->settings.size);
    return name_place(planned_case->experiment->name, planned_case->name,
                      configuration->plugin->descriptor->name, threads, size);
}

static char *name_of_row(const struct experiment *experiment, const struct csv_file *csv,
                         unsigned row) {
    g_autofree char *place = name_place(
        experiment->name, cell_in(csv, row, COLUMN_CASE), cell_in(csv, row, COLUMN_STRUCTURE),
        cell_in(csv, row, COLUMN_THREADS), cell_in(csv, row, COLUMN_SIZE));
    return g_strjoin("\n", place, cell_in(csv, row, COLUMN_REPEAT), NULL);
}

static char *name_of_trial(const struct planned_case *planned_case,
                           const struct planned_trial *trial) {
    g_autofree char *place = configuration_place(planned_case, trial->configuration);
    return g_strdup_printf("%s\n%" PRIu64, place, trial->repeat);
}

void finished_trials_add(struct finished_trials *finished, const struct planned_case *planned_case,
                         const struct planned_trial *trial) {
    g_hash_table_add(finished->names, name_of_trial(planned_case, trial));
}

bool case_lacks(const struct planned_case *planned_case, const struct planned_trial *trial,
                const struct finished_trials *finished) {
    g_autofree char *name = name_of_trial(planned_case, trial);
    return (trial->repeat <= planned_case->repeats || planned_case->may_add_repeats) &&
           !(finished->names && g_hash_table_contains(finished->names, name));
}

static void find_whole_trials(struct finished_trials *finished, const struct experiment *experiment,
                              const struct csv_file *csv) {
    g_autoptr(GHashTable) counts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (unsigned row = 0; row < csv->rows; row++) {
        char *name = name_of_row(experiment, csv, row);
        unsigned count = GPOINTER_TO_UINT(g_hash_table_lookup(counts, name)) + 1;
        /* A row after a whole trial tells that it failed as the anchor of a later heat. */
        if (count == g_ascii_strtoull(cell_in(csv, row, COLUMN_TRIAL_ROWS), NULL, 10) ||
            g_hash_table_contains(finished->names, name)) {
            const char *status = cell_in(csv, row, COLUMN_STATUS);
            g_hash_table_add(finished->names, g_strdup(name));
            finished->failed += strcmp(status, trial_status_names[TRIAL_OK]) != 0 &&
                                strcmp(status, trial_status_names[TRIAL_SKIPPED]) != 0;
        }
        g_hash_table_insert(counts, name, GUINT_TO_POINTER(count));
    }
}

/* The heading and the rows of whole trials. The runner writes each row as one line. */
static GString *whole_trials(const struct finished_trials *finished,
                             const struct experiment *experiment, const struct csv_file *csv,
                             const char *text) {
    g_autofree char *heading = result_file_heading(experiment);
    GString *kept = g_string_new(heading);
    for (unsigned row = 0, line = 1; row < csv->rows; row++) {
        for (; line < g_array_index(csv->lines, unsigned, row + 1); line++)
            text += strcspn(text, "\n") + 1;
        g_autofree char *name = name_of_row(experiment, csv, row);
        if (g_hash_table_contains(finished->names, name))
            g_string_append(g_string_append_len(kept, text, (gssize)strcspn(text, "\n")), "\r\n");
    }
    return kept;
}

/* The lines that were written to their end, each ending in "\n" alone. */
static GString *ended_lines(const char *bytes) {
    GString *text = g_string_new("");
    for (size_t length; bytes[length = strcspn(bytes, "\n")]; bytes += length + 1) {
        g_string_append_len(text, bytes, (gssize)(length - (length && bytes[length - 1] == '\r')));
        g_string_append_c(text, '\n');
    }
    return text;
}

static bool read_file(struct finished_trials *finished, const char *folder,
                      const struct experiment *experiment, bool mend, struct error *error) {
    g_autofree char *path = result_file_path(folder, experiment);
    g_autofree char *bytes = NULL;
    gsize length;
    g_autoptr(GError) cause = NULL;
    if (!g_file_get_contents(path, &bytes, &length, &cause))
        return cause->code == G_FILE_ERROR_NOENT || failure(error, "%s", cause->message);

    g_autofree char *heading = result_file_heading(experiment);
    g_autoptr(GString) expected = ended_lines(heading);
    g_autoptr(GString) text = ended_lines(bytes);
    if (!g_str_has_prefix(text->str, expected->str) && !g_str_has_prefix(heading, bytes))
        return failure(error,
                       "%s does not start as the runner wrote it, so rows cannot be added; was it "
                       "saved from a spreadsheet?",
                       path);
    /* A crash can leave zeros in place of the last rows. Text after them would be lost. */
    for (size_t i = strlen(bytes); i < length; i++)
        if (bytes[i])
            return failure(error, "%s is damaged: it holds a zero byte", path);
    g_autoptr(CsvFile) csv = csv_file_parse(path, text->str, error);
    if (!csv)
        return false;
    find_whole_trials(finished, experiment, csv);
    g_autoptr(GString) kept = whole_trials(finished, experiment, csv, text->str);
    return !mend || (kept->len == length && strcmp(kept->str, bytes) == 0) ||
           text_file_write(path, kept->str, error);
}

bool finished_trials_read(struct finished_trials *finished, const char *folder,
                          const struct plan *plan, bool mend, struct error *error) {
    *finished =
        (struct finished_trials){g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL), 0};
    for (unsigned i = 0; i < plan->experiments->len; i++)
        if (!read_file(finished, folder, plan->experiments->pdata[i], mend, error))
            return false;
    return true;
}

void finished_trials_clear(struct finished_trials *finished) {
    g_clear_pointer(&finished->names, g_hash_table_unref);
}

void trials_keep_lacking(GArray *all, const struct finished_trials *finished) {
    struct planned_trial *trials = (struct planned_trial *)all->data;
    unsigned kept = 0;
    for (unsigned i = 0; i < all->len; i++) {
        const GPtrArray *cases = trials[i].configuration->cases;
        bool lacking = false;
        for (unsigned j = 0; j < cases->len; j++)
            lacking |= case_lacks(cases->pdata[j], &trials[i], finished);
        if (lacking)
            trials[kept++] = trials[i];
    }
    g_array_set_size(all, kept);
}
