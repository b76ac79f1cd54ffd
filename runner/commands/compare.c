#include "runner/commands/compare.h"

#include "runner/compare/comparison_text.h"
#include "runner/installation/resources.h"
#include "runner/text/text_file.h"
#include "runner/views/caveats.h"

#include <errno.h>
#include <string.h>

static bool read_run(struct compared_run *run, bool quick, struct error *error) {
    g_autofree char *folder = resource_result_folder(run->name, quick);
    if (recorded_machine_read(folder, &run->machine, error))
        run->results = results_read_all(folder, &run->machine, error);
    return run->results != NULL;
}

/* The user's own come first, since the reference is taken at their scale. */
static bool read_runs(struct compared_run *runs, unsigned count, struct error *error) {
    bool quick = false;
    for (unsigned i = 0; i < count; i++) {
        if (resource_names_reference(runs[i].name))
            continue;
        if (!read_run(&runs[i], false, error))
            return false;
        quick |= caveats_is_quick(runs[i].results->pdata[0]);
    }
    for (unsigned i = 0; i < count; i++)
        if (!runs[i].results && !read_run(&runs[i], quick, error))
            return false;
    return true;
}

static bool write_table(const GString *table, const char *folder, struct error *error) {
    g_autofree char *path = g_build_filename(folder, "compare.csv", NULL);
    g_autofree char *namesake = g_build_filename(folder, "compare.ini", NULL);
    if (g_file_test(namesake, G_FILE_TEST_EXISTS))
        return failure(error, "%s is an experiment's result file; choose another --output", path);
    if (g_mkdir_with_parents(folder, 0777) != 0)
        return failure(error, "cannot write to the output folder %s: %s", folder, strerror(errno));
    if (!text_file_write(path, table->str, error))
        return false;
    printf("Table: %s\n", path);
    return true;
}

bool compare_command(const struct options *options, struct error *error) {
    unsigned count = options->subjects->len;
    g_autofree struct compared_run *runs = g_new0(struct compared_run, count);
    for (unsigned i = 0; i < count; i++)
        runs[i].name = options->subjects->pdata[i];
    g_autoptr(GString) table = comparison_csv_new();
    bool done = read_runs(runs, count, error);
    for (unsigned i = 1; done && i < count; i++) {
        struct comparison comparison;
        done = comparison_make(&comparison, &runs[0], &runs[i], error);
        if (done) {
            fputs(i > 1 ? "\n\n" : "", stdout);
            comparison_print(&comparison);
            comparison_csv_add(table, &comparison);
        }
        comparison_clear(&comparison);
    }
    for (unsigned i = 0; i < count; i++) {
        g_clear_pointer(&runs[i].results, g_ptr_array_unref);
        recorded_machine_clear(&runs[i].machine);
    }
    return done && (!options->output || write_table(table, options->output, error));
}
