#include "runner/store/merge.h"

#include "runner/installation/plugin_copy.h"
#include "runner/store/machine_diff.h"
#include "runner/store/measuring_keys.h"
#include "runner/store/merged_record.h"
#include "runner/store/recorded_files.h"
#include "runner/text/escape.h"
#include "runner/text/text_file.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Runs that differ only in these have rows that tell them apart, or are repeats of each other. */
static const char *const sweeping_keys[] = {"size",    "threads",       "structures",
                                            "repeats", "least_repeats", NULL};

struct source {
    const char *folder;
    struct recorded_machine machine;
    GPtrArray *results;
    bool is_copy; /* it may hold rows that an earlier source has too */
};

static void source_free(void *pointer) {
    struct source *source = pointer;
    g_clear_pointer(&source->results, g_ptr_array_unref);
    recorded_machine_clear(&source->machine);
    g_free(source);
}

static struct source *source_read(const char *folder, struct error *error) {
    struct source *source = g_new0(struct source, 1);
    source->folder = folder;
    if (recorded_machine_read(folder, &source->machine, error)) {
        g_auto(GStrv) names = results_list(folder, error);
        bool is_empty_shard =
            names && !names[0] && json_object_get(source->machine.record, "shards");
        source->results =
            is_empty_shard ? g_ptr_array_new() : results_read_all(folder, &source->machine, error);
    }
    if (!source->results)
        g_clear_pointer(&source, source_free);
    return source;
}

/* Appends a phrase for each difference, in the experiments that both planned. */
static void tell_files_apart(const struct source *first, const struct source *second,
                             GPtrArray *differences) {
    g_autoptr(json_t) found = json_object();
    const char *name;
    json_t *plan;
    json_object_foreach(json_object_get(second->machine.record, "experiments"), name, plan) {
        recorded_files_compare(found, plan, machine_record_plan(first->machine.record, name));
    }
    recorded_files_tell(found, differences);
}

/* Whether the key has other values only because its files lay elsewhere. */
static bool names_the_same_files(const char *key, const struct results *first,
                                 const struct results *second) {
    g_autoptr(GPtrArray) own = ini_listed_items(first->experiment, key);
    g_autoptr(GPtrArray) others = ini_listed_items(second->experiment, key);
    bool any_moved = false;
    for (unsigned i = 0; own->len == others->len && i < own->len; i++) {
        g_autofree char *renamed = recorded_files_rename(others->pdata[i], second, first);
        if (strcmp(renamed, own->pdata[i]) != 0)
            return false;
        any_moved |= strcmp(renamed, others->pdata[i]) != 0;
    }
    return any_moved;
}

/* An empty cell was not recorded, and so agrees with any. */
static bool cells_differ(const char *first, const char *second) {
    return *first && *second && strcmp(first, second) != 0;
}

/* Each shard takes its costs from a portrait of its own, so only shared configurations count. */
static bool repeat_with_other_costs(const struct results *first, const struct results *second) {
    g_autoptr(GHashTable) known = g_hash_table_new(configuration_hash, configuration_equal);
    for (unsigned i = 0; i < first->configurations->len; i++)
        g_hash_table_add(known, first->configurations->pdata[i]);
    for (unsigned i = 0; i < second->configurations->len; i++) {
        const struct configuration *own = second->configurations->pdata[i];
        const struct configuration *twin = g_hash_table_lookup(known, own);
        if (twin && cells_differ(cell_in(first->csv, twin->first_row, COLUMN_SIMULATED_COSTS),
                                 cell_in(second->csv, own->first_row, COLUMN_SIMULATED_COSTS)))
            return true;
    }
    return false;
}

/* What keeps two runs of one experiment from being averaged, or NULL. */
static const char *find_conflict(const struct results *first, const struct results *second) {
    static const enum general_column columns[] = {COLUMN_MACHINE, COLUMN_SCALE, COLUMN_PIN,
                                                  COLUMN_MEMORY};
    for (size_t i = 0; first->csv->rows && second->csv->rows && i < G_N_ELEMENTS(columns); i++)
        if (cells_differ(cell_in(first->csv, 0, columns[i]), cell_in(second->csv, 0, columns[i])))
            return column_name(columns[i]);
    if (repeat_with_other_costs(first, second))
        return column_name(COLUMN_SIMULATED_COSTS);
    g_autoptr(GPtrArray) changed =
        first->experiment && second->experiment
            ? measuring_keys_changed(first->experiment, second->experiment)
            : g_ptr_array_new();
    for (unsigned i = 0; i < changed->len; i++)
        if (!g_strv_contains(sweeping_keys, changed->pdata[i]) &&
            !names_the_same_files(changed->pdata[i], first, second))
            return changed->pdata[i];
    return NULL;
}

static char *join_phrases(GPtrArray *phrases) {
    g_ptr_array_add(phrases, NULL);
    return g_strjoinv("; ", (char **)phrases->pdata);
}

static bool is_joined(const struct source *source) {
    return json_object_get(source->machine.record, "joined") != NULL;
}

static char *tell_apart(const struct source *first, const struct source *second) {
    g_autoptr(json_t) own = machine_telling_facts(second->machine.record);
    g_autoptr(json_t) other = machine_telling_facts(first->machine.record);
    g_autoptr(GPtrArray) differences = machine_differences(own, other);
    if ((is_joined(first) || is_joined(second)) &&
        !json_equal(first->machine.record, second->machine.record))
        g_ptr_array_add(differences, g_strdup("the set-ups that one of them was joined from"));
    if (differences->len == 0)
        tell_files_apart(first, second, differences);
    for (unsigned i = 0; differences->len == 0 && i < second->results->len; i++) {
        const struct results *results = second->results->pdata[i];
        const struct results *twin = results_find(first->results, results->name);
        const char *conflict = twin ? find_conflict(twin, results) : NULL;
        if (conflict)
            g_ptr_array_add(differences, g_strdup_printf("the %s of %s", conflict, results->name));
    }
    if (differences->len == 0)
        return NULL;
    g_autofree char *list = join_phrases(differences);
    return g_strdup_printf("It differs in %s.", list);
}

static char *tell_apart_from_all(const struct alike *alike, const struct source *source) {
    char *apart = NULL;
    for (unsigned i = 0; !apart && i < alike->sources->len; i++)
        apart = tell_apart(alike->sources->pdata[i], source);
    return apart;
}

static bool share_a_run(const struct source *first, const struct source *second) {
    g_autoptr(json_t) runs = machine_runs(first->machine.record);
    g_autoptr(json_t) others = machine_runs(second->machine.record);
    for (size_t i = 0; i < json_array_size(runs); i++)
        for (size_t j = 0; j < json_array_size(others); j++)
            if (json_equal(json_array_get(runs, i), json_array_get(others, j)))
                return true;
    return json_array_size(others) == 0;
}

static void alike_free(void *pointer) {
    struct alike *alike = pointer;
    g_ptr_array_unref(alike->sources);
    g_free(alike->apart);
    g_free(alike);
}

static void place(GPtrArray *sets, struct source *source) {
    struct alike *home = NULL;
    for (unsigned i = 0; !home && i < sets->len; i++) {
        g_autofree char *apart = tell_apart_from_all(sets->pdata[i], source);
        home = apart ? NULL : sets->pdata[i];
    }
    if (!home) {
        home = g_new(struct alike, 1);
        *home = (struct alike){g_ptr_array_new_with_free_func(source_free),
                               sets->len ? tell_apart_from_all(sets->pdata[0], source) : NULL};
        g_ptr_array_add(sets, home);
    }
    for (unsigned i = 0; i < home->sources->len; i++)
        source->is_copy |= share_a_run(home->sources->pdata[i], source);
    g_ptr_array_add(home->sources, source);
}

/* Of each experiment, the results of the first source that has it. */
static GPtrArray *experiments_of(const struct alike *alike) {
    GPtrArray *experiments = g_ptr_array_new();
    for (unsigned i = 0; i < alike->sources->len; i++) {
        const GPtrArray *all = ((const struct source *)alike->sources->pdata[i])->results;
        for (unsigned j = 0; j < all->len; j++)
            if (!results_find(experiments, ((const struct results *)all->pdata[j])->name))
                g_ptr_array_add(experiments, all->pdata[j]);
    }
    return experiments;
}

static bool has_results(const struct alike *alike) {
    g_autoptr(GPtrArray) experiments = experiments_of(alike);
    return experiments->len > 0;
}

/* "3/8", or NULL unless it is one shard. */
static const char *shard_of(const struct source *source) {
    const json_t *shards = json_object_get(source->machine.record, "shards");
    const char *shard = json_string_value(json_array_get(shards, 0));
    return json_array_size(shards) == 1 && shard && strchr(shard, '/') ? shard : NULL;
}

static bool are_parts_of_one_plan(const struct source *first, const struct source *second) {
    const char *own = shard_of(first), *other = shard_of(second);
    g_autoptr(json_t) own_facts = machine_telling_facts(first->machine.record);
    g_autoptr(json_t) other_facts = machine_telling_facts(second->machine.record);
    return own && other && strcmp(strchr(own, '/'), strchr(other, '/')) == 0 &&
           json_equal(own_facts, other_facts);
}

/* Kept apart, each would be a plan with holes. If a shard is there in both forms, though, these are
 * two runs of the plan. */
static bool shards_agree(const struct alike *first, const struct alike *second,
                         struct error *error) {
    for (unsigned i = 0; i < first->sources->len; i++)
        for (unsigned j = 0; j < second->sources->len; j++)
            if (g_strcmp0(shard_of(first->sources->pdata[i]),
                          shard_of(second->sources->pdata[j])) == 0)
                return true;
    const struct source *own = first->sources->pdata[0], *other = second->sources->pdata[0];
    g_autoptr(GPtrArray) differences = g_ptr_array_new_with_free_func(g_free);
    if (are_parts_of_one_plan(own, other))
        tell_files_apart(other, own, differences);
    g_autofree char *list = join_phrases(differences);
    return !*list || failure(error,
                             "the shards %s and %s differ in %s; run one of them again, so that "
                             "all measure the same",
                             own->folder, other->folder, list);
}

GPtrArray *merge_sort_out(const GPtrArray *folders, struct error *error) {
    g_autoptr(GPtrArray) sets = g_ptr_array_new_with_free_func(alike_free);
    for (unsigned i = 0; i < folders->len; i++) {
        struct source *source = source_read(folders->pdata[i], error);
        if (!source)
            return NULL;
        place(sets, source);
    }
    for (unsigned i = sets->len; i-- > 0;)
        if (!has_results(sets->pdata[i]))
            g_ptr_array_remove_index(sets, i);
    for (unsigned i = 0; i < sets->len; i++)
        for (unsigned j = 0; j < i; j++)
            if (!shards_agree(sets->pdata[j], sets->pdata[i], error))
                return NULL;
    if (sets->len > 0)
        return g_steal_pointer(&sets);
    error_set(error, "all these shards are empty");
    return NULL;
}

bool merge_clear(const char *folder, struct error *error) {
    struct recorded_machine machine;
    bool read = recorded_machine_read(folder, &machine, error);
    bool merged = json_object_get(machine.record, "merged"), recorded = machine.record;
    recorded_machine_clear(&machine);
    g_auto(GStrv) names = read ? results_list(folder, error) : NULL;
    if (!names)
        return false;
    if (!merged && (recorded || names[0]))
        return failure(error,
                       "%s holds results, which are never overwritten; choose another --output",
                       folder);
    for (char **name = names; *name; name++) {
        g_autofree char *path = g_strdup_printf("%s/%s.csv", folder, *name);
        if (unlink(path) != 0)
            return failure(error, "cannot remove %s: %s", path, strerror(errno));
    }
    return true;
}

static json_t *record_of(const struct alike *alike) {
    json_t *record = merged_record_new(((struct source *)alike->sources->pdata[0])->machine.record);
    for (unsigned i = 1; i < alike->sources->len; i++) {
        const struct source *source = alike->sources->pdata[i];
        if (!source->is_copy)
            merged_record_add(record, source->machine.record);
    }
    return record;
}

/* Input files go by the names that the first results have for them. */
static void append_cell(GString *text, const char *cell, const char *column,
                        const struct results *results, const struct results *first) {
    g_autofree char *renamed = strcmp(column, column_name(COLUMN_PARAMETERS)) == 0
                                   ? recorded_files_rename(cell, results, first)
                                   : NULL;
    if (strcmp(column, column_name(COLUMN_PHASE)) == 0)
        cell = recorded_files_rename_phase(cell, results, first);
    escape_csv(text, renamed ? renamed : cell);
}

static void append_rows(GString *text, const struct results *results, const struct results *first,
                        const GPtrArray *names, GHashTable *earlier, bool is_copy) {
    const struct csv_file *csv = results->csv;
    int *columns = g_new(int, names->len + 1);
    for (unsigned i = 0; i < names->len; i++)
        columns[i] = csv_column(csv, names->pdata[i]);
    for (unsigned row = 0; row < csv->rows; row++) {
        size_t start = text->len;
        for (unsigned i = 0; i < names->len; i++)
            append_cell(g_string_append(text, i ? "," : ""), csv_cell(csv, row, columns[i]),
                        names->pdata[i], results, first);
        bool is_new = !earlier || g_hash_table_add(earlier, g_strdup(text->str + start));
        if (is_copy && !is_new)
            g_string_truncate(text, start);
        else
            g_string_append(text, "\r\n");
    }
    g_free(columns);
}

static bool write_experiment(const struct alike *alike, const struct results *first,
                             const char *folder, struct error *error) {
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    g_autoptr(GHashTable) earlier = NULL;
    for (unsigned i = 0; i < alike->sources->len; i++) {
        const struct source *source = alike->sources->pdata[i];
        const struct results *results = results_find(source->results, first->name);
        for (unsigned j = 0; results && j < results->csv->columns; j++)
            if (!g_ptr_array_find_with_equal_func(names, results->csv->names[j], g_str_equal, NULL))
                g_ptr_array_add(names, results->csv->names[j]);
        if (source->is_copy && !earlier)
            earlier = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    }
    g_autoptr(GString) text = g_string_new("");
    escape_csv_row(text, (const char *const *)names->pdata, names->len, NULL, 0);
    for (unsigned i = 0; i < alike->sources->len; i++) {
        const struct source *source = alike->sources->pdata[i];
        const struct results *results = results_find(source->results, first->name);
        if (results)
            append_rows(text, results, first, names, earlier, source->is_copy);
    }
    g_autofree char *rows = g_strdup_printf("%s/%s.csv", folder, first->name);
    g_autofree char *copy = g_strdup_printf("%s/%s.ini", folder, first->name);
    return text_file_write(rows, text->str, error) &&
           (!first->experiment || (text_file_write(copy, first->experiment->text, error) &&
                                   plugin_copies_carry(first->experiment, folder, error)));
}

static bool write_experiments(const struct alike *alike, const char *folder, struct error *error) {
    g_autoptr(GPtrArray) experiments = experiments_of(alike);
    for (unsigned i = 0; i < experiments->len; i++)
        if (!write_experiment(alike, experiments->pdata[i], folder, error))
            return false;
    return true;
}

bool merge_write(const struct alike *alike, const char *folder, struct error *error) {
    g_autoptr(json_t) record = record_of(alike);
    return machine_record_save(folder, record, error) && write_experiments(alike, folder, error);
}

bool merge_may_join(const GPtrArray *sets, struct error *error) {
    g_autoptr(GPtrArray) earlier = g_ptr_array_new();
    for (unsigned i = 0; i < sets->len; i++) {
        g_autoptr(GPtrArray) experiments = experiments_of(sets->pdata[i]);
        for (unsigned j = 0; j < experiments->len; j++) {
            const struct results *results = experiments->pdata[j];
            const struct results *twin = results_find(earlier, results->name);
            if (twin)
                return failure(error,
                               "%s and %s are of unlike set-ups, and --join takes an experiment "
                               "from only one; move one of them away, or leave out --join",
                               twin->csv->path, results->csv->path);
        }
        g_ptr_array_extend(earlier, experiments, NULL, NULL);
    }
    return true;
}

bool merge_write_joined(const GPtrArray *sets, const char *folder, struct error *error) {
    g_autoptr(json_t) records = json_array();
    for (unsigned i = 0; i < sets->len; i++) {
        g_autoptr(json_t) record = record_of(sets->pdata[i]);
        g_autoptr(GPtrArray) experiments = experiments_of(sets->pdata[i]);
        merged_record_list_set_ups(records, record, experiments);
    }
    g_autoptr(json_t) joined = merged_record_join(records);
    bool written = machine_record_save(folder, joined, error);
    for (unsigned i = 0; written && i < sets->len; i++)
        written = write_experiments(sets->pdata[i], folder, error);
    return written;
}
