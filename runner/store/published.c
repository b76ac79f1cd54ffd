#include "runner/store/published.h"

#include "runner/installation/resources.h"
#include "runner/text/suggest.h"

#include <math.h>
#include <string.h>

static bool read_row(const struct csv_file *csv, unsigned row, struct published_value *found,
                     struct error *error) {
    return csv_number(csv, row, csv_column(csv, "value"), &found->value, error) &&
           csv_number(csv, row, csv_column(csv, "low"), &found->low, error) &&
           csv_number(csv, row, csv_column(csv, "high"), &found->high, error);
}

static bool check_name(const char *name, struct error *error) {
    g_autofree char *folder = resource_data_folder("published");
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    if (!listing)
        return failure(error, "cannot read the folder %s", folder);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    for (const char *file; (file = g_dir_read_name(listing));)
        if (g_str_has_suffix(file, ".csv"))
            g_ptr_array_add(names, g_strndup(file, strlen(file) - strlen(".csv")));
    g_ptr_array_add(names, NULL);
    const char *const *known = (const char *const *)names->pdata;
    return g_strv_contains(known, name) || fail_unknown(error, "published table", name, known);
}

struct csv_file *published_read(const char *given, const char *measure, struct error *error) {
    g_autofree char *name = g_ascii_strdown(given, -1);
    if (!check_name(name, error))
        return NULL;
    g_autofree char *file = g_strconcat(name, ".csv", NULL);
    g_autofree char *path = resource_data_file("published", file);
    g_autoptr(CsvFile) csv = csv_file_read(path, error);
    if (!csv || !csv_require(csv, (const char *[]){"measure", "value", NULL}, error))
        return NULL;
    bool has_measure = false;
    for (unsigned row = 0; row < csv->rows; row++) {
        struct published_value checked;
        if (!read_row(csv, row, &checked, error))
            return NULL;
        has_measure |= g_ascii_strcasecmp(csv_text(csv, row, "measure"), measure) == 0;
    }
    if (has_measure)
        return g_steal_pointer(&csv);
    error_set(error, "%s has no values of '%s'", file, measure);
    return NULL;
}

struct results *published_results(const char *given, struct error *error) {
    g_autofree char *name = g_ascii_strdown(given, -1);
    static const struct recorded_machine unknown = {.quota = INFINITY};
    g_autofree char *folder = resource_data_folder("published");
    return check_name(name, error) ? results_read(folder, name, &unknown, error) : NULL;
}

struct published_value published_find(const struct csv_file *published, const char *measure,
                                      const struct configuration *configuration) {
    struct published_value found = {NAN, NAN, NAN};
    for (unsigned row = 0; published && row < published->rows; row++) {
        bool agrees = g_ascii_strcasecmp(csv_text(published, row, "measure"), measure) == 0;
        for (int by = 0; agrees && by < DIMENSIONS; by++) {
            const char *value = csv_text(published, row, dimension_name(by));
            agrees = !*value || g_ascii_strcasecmp(value, configuration->value[by]) == 0;
        }
        if (agrees && read_row(published, row, &found, NULL))
            break;
    }
    return found;
}
