#include "runner/experiment/compare_spec.h"

#include "runner/store/results.h"
#include "runner/text/suggest.h"

#include <string.h>

struct formula *compare_spec_read(const struct ini_file *experiment, const GPtrArray *measures,
                                  struct error *error) {
    const char *const *names = (const char *const *)measures->pdata;
    const struct ini_section *section = ini_find_section(experiment, "compare", "");
    for (unsigned i = 0; section && i < section->entries->len; i++) {
        const struct ini_entry *entry = section->entries->pdata[i];
        if (strcmp(entry->key, "y") != 0) {
            fail_unknown(error, "key", entry->key, (const char *const[]){"y", NULL});
            ini_blame(entry, error);
            return NULL;
        }
    }
    const struct ini_entry *y = ini_find_entry(section, "y");
    const char *usual = g_strv_contains(names, "bytes_per_key") ? "heap_bytes" : "ops_per_second";
    struct formula *formula = formula_parse(y ? y->value : usual, names, error);
    if (!formula && y)
        ini_blame(y, error);
    return formula;
}

bool compare_spec_verify(const struct ini_file *experiment, const char *const *columns,
                         struct error *error) {
    g_autoptr(GPtrArray) names = ini_section_names(experiment, "compare");
    for (unsigned i = 0; i < names->len; i++)
        if (*(const char *)names->pdata[i])
            return failure(error, "%s: [compare] takes no name", experiment->path);
    g_autoptr(GPtrArray) measures = results_foresee_measures(columns);
    g_autoptr(Formula) formula = compare_spec_read(experiment, measures, error);
    return formula != NULL;
}
