/* Each step knows its files by what they hold, and leaves all others alone, since a user's own copy
 * of an experiment may be older than the run. A new column needs no step: a file that lacks it
 * reads as if its cells were empty. Each step has a case in tests/released. */
#include "runner/store/upgrade.h"

#include "runner/installation/resources.h"
#include "runner/installation/workload_list.h"
#include "runner/text/key_table.h"

#include <string.h>

static const char *value_of(const struct ini_section *section, const char *key) {
    const struct ini_entry *entry = ini_find_entry(section, key);
    return entry ? entry->value : NULL;
}

static bool is_claim(const struct ini_section *section) {
    return strcmp(section->kind, "claim") == 0;
}

/* In a copy without `kind`, Contend's own claims say so in words, and a paper's have a source. */
static const char *kind_by_wording(const struct ini_section *claim) {
    const char *says = value_of(claim, "says");
    if (says && (strstr(says, "(our target, not") || strstr(says, "(our question, not")))
        return "target";
    return value_of(claim, "source") ? "measurement" : NULL;
}

/* Its own or its file's; NULL if it has none, or the file has no such claim. */
static const char *kind_of(const struct ini_file *file, const char *name) {
    const struct ini_section *claim = ini_find_section(file, "claim", name);
    const char *kind = value_of(claim, "kind");
    return kind || !claim ? kind : value_of(ini_find_section(file, "claims", ""), "kind");
}

/* The claims in a copy of a built-in experiment. */
static void give_claims_their_kinds(struct results *results) {
    const GPtrArray *sections = results->experiment->sections;
    bool some_have = false, some_lack = false;
    for (unsigned i = 0; i < sections->len; i++) {
        const struct ini_section *claim = sections->pdata[i];
        if (is_claim(claim))
            *(kind_of(results->experiment, claim->name) ? &some_have : &some_lack) = true;
    }
    g_autofree char *folder = resource_data_folder("experiments");
    g_autofree char *path = g_strdup_printf("%s/%s.ini", folder, results->name);
    struct ini_file *built_in = some_lack ? ini_file_read(path, &(struct error){""}) : NULL;
    for (unsigned i = 0; built_in && i < sections->len; i++) {
        struct ini_section *claim = sections->pdata[i];
        if (!is_claim(claim) || kind_of(results->experiment, claim->name))
            continue;
        const char *kind = kind_of(built_in, claim->name);
        if (!kind && !some_have)
            kind = kind_by_wording(claim);
        if (kind)
            ini_section_add(claim, "kind", kind, claim->origin, &(struct error){""});
    }
    ini_file_free(built_in);
}

static const struct parameter *key_of(const struct workload *workload, const char *assignment) {
    g_autofree char *name = g_strndup(assignment, strcspn(assignment, "="));
    return strchr(assignment, '=') ? key_find(workload->parameters, name) : NULL;
}

static char *without_idle_keys(const struct workload *workload, const char *parameters) {
    g_auto(GStrv) assignments = g_regex_split_simple(" (?=\\w+=)", parameters, G_REGEX_RAW, 0);
    struct settings settings = {0};
    struct error ignored;
    /* A row always lists its length. */
    for (const struct parameter *const *key = workload->parameters; *key; key++)
        if ((*key)->fallback && !(*key)->is_length)
            key_store(*key, (*key)->fallback, &settings, NULL, &ignored);
    for (char **each = assignments; *each; each++) {
        const struct parameter *key = key_of(workload, *each);
        if (key && !key_store(key, strchr(*each, '=') + 1, &settings, NULL, &ignored))
            return g_strdup(parameters);
    }
    GString *kept = g_string_new("");
    for (char **each = assignments; *each; each++) {
        const struct parameter *key = key_of(workload, *each);
        if (!key || !key->needs || key->needs->holds(&settings))
            g_string_append_printf(kept, "%s%s", kept->len ? " " : "", *each);
    }
    return g_string_free(kept, false);
}

/* Stored `parameters` may list keys without effect, which would keep like rows from matching. */
static void drop_idle_keys(struct results *results) {
    const char *name =
        value_of(ini_find_section(results->experiment, "experiment", ""), "workload");
    const struct workload *workload = name ? workload_find(name) : NULL;
    int column = column_in(results->csv, COLUMN_PARAMETERS);
    g_autoptr(GHashTable) known = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    for (unsigned row = 0; workload && column >= 0 && row < results->csv->rows; row++) {
        const char *given = csv_cell(results->csv, row, column);
        if (!g_hash_table_contains(known, given))
            g_hash_table_insert(known, g_strdup(given), without_idle_keys(workload, given));
        csv_set(results->csv, row, column, g_hash_table_lookup(known, given));
    }
}

static bool has_phase(const struct results *results, const char *phase) {
    for (unsigned i = 0; i < results->configurations->len; i++) {
        const struct configuration *each = results->configurations->pdata[i];
        if (g_ascii_strcasecmp(each->value[BY_PHASE], phase) == 0)
            return true;
    }
    return false;
}

bool results_misname_graph(const struct results *results,
                           const struct configuration *configuration) {
    const char *phase = configuration->value[BY_PHASE];
    return csv_column(results->csv, "promoted") < 0 &&
           (g_ascii_strcasecmp(phase, "RMAT") == 0 ||
            (strcmp(phase, "all") == 0 && has_phase(results, "RMAT")));
}

void results_upgrade(struct results *results) {
    if (results->experiment)
        give_claims_their_kinds(results);
    drop_idle_keys(results);
}
