#include "runner/experiment/case_keys.h"

#include "runner/text/suggest.h"
#include "runner/text/values.h"

#include <inttypes.h>
#include <string.h>

const struct general_key general_keys[] = {
    {"title", "the heading of the figure and the tables", true},
    {"workload", "one of those below", true},
    {"structures", "names, separated by commas", false},
    {"threads", "counts or ranges (4..100 by 4); all is one a processor; scaling is 1, 2, 4 to all",
     false},
    {"size", "counts or ranges: keys are drawn from 0 to size - 1", false},
    {"repeats", "how often each trial runs (default 5)", false},
    {"counters", "counters of the structures, to become columns", true},
    {NULL, NULL, false},
};

const struct parameter *find_parameter(const struct workload *workload, const char *key) {
    for (size_t i = 0; workload->parameters[i]; i++)
        if (strcmp(workload->parameters[i]->name, key) == 0)
            return workload->parameters[i];
    return NULL;
}

static bool is_length(const struct workload *workload, const char *key) {
    const struct parameter *parameter = find_parameter(workload, key);
    return parameter && parameter->is_length;
}

bool keys_compete(const struct workload *workload, const char *first, const char *second) {
    return strcmp(first, second) == 0 ||
           (is_length(workload, first) && is_length(workload, second));
}

static bool verify_key(const struct workload *workload, const struct ini_section *section,
                       const char *key, struct error *error) {
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (const struct general_key *general = general_keys; general->name; general++) {
        if (strcmp(general->name, key) == 0)
            return !general->whole_experiment || strcmp(section->kind, "experiment") == 0 ||
                   failure(error, "'%s' belongs in [experiment]", key);
        g_ptr_array_add(known, (char *)general->name);
    }
    if (find_parameter(workload, key))
        return true;
    for (size_t i = 0; workloads[i]; i++)
        if (find_parameter(workloads[i], key))
            return failure(error, "'%s' is a key of the workload %s, not of %s", key,
                           workloads[i]->name, workload->name);
    if (g_strv_contains((const char *const[]){"seed", "pin", "timeout", "machine", NULL}, key))
        return failure(error, "'%s' is not a key; give the option --%s", key, key);
    for (size_t i = 0; workload->parameters[i]; i++)
        g_ptr_array_add(known, (char *)workload->parameters[i]->name);
    g_ptr_array_add(known, NULL);
    return fail_unknown(error, "key", key, (const char *const *)known->pdata);
}

bool verify_keys(const struct workload *workload, const struct ini_section *section,
                 struct error *error) {
    for (unsigned i = 0; i < section->entries->len; i++) {
        const struct ini_entry *entry = section->entries->pdata[i];
        if (!verify_key(workload, section, entry->key, error))
            return failure_within(error, "%s", entry->origin);
        for (unsigned j = 0; j < i; j++) {
            const struct ini_entry *earlier = section->entries->pdata[j];
            if (!keys_compete(workload, entry->key, earlier->key))
                continue;
            error_set(error, "%s already sets the length with '%s'", earlier->origin, earlier->key);
            return ini_blame(entry, error);
        }
    }
    return true;
}

/* The entry in force among the key and those that compete with it. */
static const struct ini_entry *find_winner(const struct case_keys *keys, const char *key) {
    for (int layer = LAYERS - 1; layer >= 0; layer--) {
        const struct ini_section *section = keys->layers[layer];
        for (unsigned i = 0; section && i < section->entries->len; i++) {
            const struct ini_entry *entry = section->entries->pdata[i];
            if (keys_compete(keys->workload, entry->key, key))
                return entry;
        }
    }
    return NULL;
}

const struct ini_entry *case_keys_find(const struct case_keys *keys, const char *key) {
    const struct ini_entry *winner = find_winner(keys, key);
    return winner && strcmp(winner->key, key) == 0 ? winner : NULL;
}

static bool parse_parameter(const struct parameter *parameter, const char *text,
                            struct settings *settings, struct error *error) {
    void *field = (char *)settings + parameter->offset;
    double *number = field;
    switch (parameter->type) {
    case PARAMETER_COUNT:
        return parse_count(text, parameter->least, parameter->most, field, error);
    case PARAMETER_PERCENTAGE:
        return parse_percentage(text, number, error);
    case PARAMETER_SECONDS:
        return parse_seconds(text, number, error);
    case PARAMETER_CHOICE:
        return parse_choice(text, parameter->choices, field, error);
    case PARAMETER_TEXT:
        return g_strlcpy(field, text, parameter->most + 1) <= parameter->most ||
               failure(error, "the value is longer than the limit of %" PRIu64 " bytes",
                       parameter->most);
    case PARAMETER_NUMBER:
        break;
    }
    return parse_number(text, number, error) &&
           ((*number >= (double)parameter->least && *number <= (double)parameter->most) ||
            failure(error, "'%s' is not from %" PRIu64 " to %" PRIu64, text, parameter->least,
                    parameter->most));
}

bool case_keys_read_settings(const struct case_keys *keys, struct settings *settings,
                             struct error *error) {
    *settings = (struct settings){0};
    for (size_t i = 0; keys->workload->parameters[i]; i++) {
        const struct parameter *parameter = keys->workload->parameters[i];
        const struct ini_entry *entry = case_keys_find(keys, parameter->name);
        if (entry && !parse_parameter(parameter, entry->value, settings, error))
            return ini_blame(entry, error);
        if (parameter->fallback && !find_winner(keys, parameter->name) &&
            !parse_parameter(parameter, parameter->fallback, settings, error))
            return false;
    }
    return true;
}

static char *format_parameter(const struct parameter *parameter, const struct settings *settings) {
    const void *field = (const char *)settings + parameter->offset;
    if (parameter->type == PARAMETER_COUNT)
        return g_strdup_printf("%" PRIu64, *(const uint64_t *)field);
    if (parameter->type == PARAMETER_TEXT)
        return g_strdup(field);
    if (parameter->type == PARAMETER_CHOICE)
        return g_strdup(parameter->choices[*(const unsigned *)field]);
    const char *unit = parameter->type == PARAMETER_PERCENTAGE ? "%"
                       : parameter->type == PARAMETER_SECONDS  ? "s"
                                                               : "";
    return g_strdup_printf("%.12g%s", *(const double *)field, unit);
}

/* Leaves out what is at its default, so that a new parameter changes no old description. */
char *settings_describe(const struct workload *workload, const struct settings *settings) {
    GString *text = g_string_new("");
    for (size_t i = 0; workload->parameters[i]; i++) {
        const struct parameter *parameter = workload->parameters[i];
        struct settings defaults = {0};
        if (parameter->fallback && !parameter->is_length)
            parse_parameter(parameter, parameter->fallback, &defaults, &(struct error){""});
        g_autofree char *value = format_parameter(parameter, settings);
        g_autofree char *usual = format_parameter(parameter, &defaults);
        if (strcmp(value, usual) != 0)
            g_string_append_printf(text, "%s%s=%s", text->len ? " " : "", parameter->name, value);
    }
    return g_string_free(text, false);
}
