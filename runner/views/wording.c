#include "runner/views/wording.h"

#include "runner/experiment/experiment.h"
#include "runner/experiment/spec_keys.h"
#include "runner/installation/workload_list.h"
#include "runner/store/model_machine.h"
#include "runner/views/labels.h"

#include <math.h>
#include <string.h>

static const char *words_for_value(const struct parameter *key, const char *value) {
    for (const struct value_words *each = key ? key->value_words : NULL; each && each->value;
         each++)
        if (strcmp(each->value, value) == 0)
            return each->words;
    return NULL;
}

/* Results without a copy of their experiment may be of any workload. */
static const char *find_words(const struct results *results, const char *name, const char *value) {
    const struct workload *known = experiment_file_workload(results->experiment);
    const struct parameter *cost = key_find(cost_keys, name);
    const char *for_any_value = cost ? cost->words : NULL;
    for (const struct workload *const *workload = workloads; *workload; workload++) {
        const struct parameter *key = key_find((*workload)->parameters, name);
        if (!key || (known && known != *workload))
            continue;
        const char *words = words_for_value(key, value);
        if (words)
            return words;
        for_any_value = for_any_value ? for_any_value : key->words;
    }
    return for_any_value;
}

static char *wording_of_time(double seconds) {
    static const char *const units[] = {"s", "ms", "µs", "ns"};
    size_t unit = 0;
    for (; seconds < 1 && unit + 1 < G_N_ELEMENTS(units); unit++)
        seconds *= 1000;
    return g_strdup_printf("%g %s", seconds, units[unit]);
}

/* Commas already part the settings, and group the thousands. */
static char *wording_of_counts(const char *list) {
    g_auto(GStrv) counts = g_strsplit(list, ",", 0);
    GString *text = g_string_new("");
    for (char **count = counts; *count; count++) {
        g_autofree char *short_form = label_tick(g_ascii_strtod(*count, NULL), INFINITY);
        label_join(text, " / ", short_form);
    }
    return g_string_free(text, false);
}

static char *wording_of_value(const char *value) {
    char *unit;
    double number = g_ascii_strtod(value, &unit);
    if (number > 0 && g_ascii_isdigit(*value) && strcmp(unit, "s") == 0)
        return wording_of_time(number);
    if (!*value || value[strspn(value, G_CSET_DIGITS ",")])
        return g_strdup(value);
    return strchr(value, ',') ? wording_of_counts(value) : label_group_thousands(value);
}

char *wording_of_setting(const struct results *results, const char *assignment) {
    g_auto(GStrv) parts = g_strsplit(assignment, "=", 2);
    if (!parts[0] || !parts[1])
        return g_strdup(assignment);
    const char *words = find_words(results, parts[0], parts[1]);
    g_autofree char *value = wording_of_value(parts[1]);
    if (words) {
        GString *text = g_string_new(words);
        g_string_replace(text, "$", value, 1);
        return g_string_free(text, false);
    }
    if (g_str_has_suffix(value, "%"))
        return g_strjoin(" ", value, parts[0], NULL);
    return g_strjoin(" ", g_strdelimit(parts[0], "_", ' '), value, NULL);
}

char *wording_of_formula(const char *formula) {
    if (strcmp(formula, column_name(COLUMN_OPS_PER_SECOND)) == 0)
        return g_strdup("throughput");
    if (strcmp(formula, SUCCESSFUL_THROUGHPUT) == 0)
        return g_strdup("throughput of successful calls");
    if (strcmp(formula, column_name(COLUMN_SECONDS)) == 0)
        return g_strdup("time");
    const struct result_column *column = column_find(formula);
    return g_strdup(column && column->words ? column->words : formula);
}
