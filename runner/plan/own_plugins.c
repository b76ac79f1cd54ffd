#include "runner/plan/own_plugins.h"

#include "runner/experiment/plugin_spec.h"
#include "runner/store/machine_file.h"

#include <inttypes.h>
#include <string.h>

static void add_once(GPtrArray *plugins, const struct loaded_plugin *plugin) {
    if (!g_ptr_array_find(plugins, plugin, NULL))
        g_ptr_array_add(plugins, (void *)plugin);
}

static bool load_section(struct experiment *experiment, const struct ini_section *section,
                         const struct catalog *catalog, struct error *error) {
    g_autofree char *folder = g_path_get_dirname(experiment->file->path);
    struct plugin_spec spec;
    const struct loaded_plugin *plugin = NULL;
    if (plugin_spec_read(section, &spec, error) &&
        !(plugin =
              catalog_add_named(catalog, section->name, folder, spec.file, &spec.additions, error)))
        error_prefix(error, "%s: [plugin %s]", section->origin, section->name);
    if (plugin && spec.joins)
        add_once(experiment->joining, plugin);
    plugin_spec_clear(&spec);
    return plugin != NULL;
}

bool own_plugins_load(struct experiment *experiment, const struct catalog *catalog,
                      struct error *error) {
    for (unsigned i = 0; i < experiment->file->sections->len; i++) {
        const struct ini_section *section = experiment->file->sections->pdata[i];
        if (strcmp(section->kind, "plugin") == 0 &&
            !load_section(experiment, section, catalog, error))
            return false;
    }
    for (unsigned i = 0; i < catalog->added->len; i++)
        add_once(experiment->joining, catalog->added->pdata[i]);
    return true;
}

static bool runs_in(const struct experiment *experiment, const GPtrArray *cases,
                    const struct loaded_plugin *plugin) {
    for (unsigned i = 0; i < cases->len; i++) {
        const struct planned_case *planned_case = cases->pdata[i];
        if (planned_case->experiment == experiment &&
            g_ptr_array_find(planned_case->structures, plugin, NULL))
            return true;
    }
    return false;
}

/* --structures also narrows the cases' own lists, which no key does. */
static char *spell_further_options(const struct options *options) {
    GString *text = g_string_new(options->quick ? " --quick" : "");
    const struct ini_entry *chosen = ini_find_entry(options->overrides, "structures");
    if (options->seed != DEFAULT_SEED)
        g_string_append_printf(text, " --seed %" PRIu64, options->seed);
    if (options->pin != PIN_CORES)
        g_string_append_printf(text, " --pin %s", pin_policy_names[options->pin]);
    if (options->has_memory)
        g_string_append_printf(text, " --memory %s", memory_policy_names[options->memory]);
    g_autofree char *quoted = chosen ? g_shell_quote(chosen->value) : NULL;
    if (quoted)
        g_string_append_printf(text, " --structures %s", quoted);
    return g_string_free(text, false);
}

void own_plugins_record(struct experiment *experiment, const GPtrArray *cases,
                        const struct catalog *catalog, const struct options *options) {
    experiment->further_options = spell_further_options(options);
    struct ini_file *file = experiment->file;
    for (unsigned i = 0; i < catalog->plugins->len; i++) {
        const struct loaded_plugin *plugin = catalog->plugins->pdata[i];
        const struct plugin_copy *copy = g_hash_table_lookup(catalog->copies, plugin);
        const struct ini_section *given =
            ini_find_section(file, "plugin", plugin->descriptor->name);
        bool is_joining = g_ptr_array_find(experiment->joining, plugin, NULL);
        if (!copy || !(given || (is_joining &&
                                 plugin->descriptor->interface == experiment->workload->interface)))
            continue;
        g_ptr_array_remove(file->sections, (void *)given);
        struct ini_section *section = plugin_copy_section(copy);
        if (!is_joining || !runs_in(experiment, cases, plugin) ||
            ini_find_entry(options->overrides, "structures"))
            ini_section_add(section, "joins", "no", section->origin, &(struct error){""});
        ini_file_add(file, section);
        g_ptr_array_add(experiment->copies, (void *)copy);
    }
}

void own_plugins_note_lacking(const struct experiment *experiment, const struct catalog *catalog,
                              GPtrArray *left_out) {
    g_autofree char *folder = g_path_get_dirname(experiment->file->path);
    struct recorded_machine machine;
    struct error ignored;
    recorded_machine_read(folder, &machine, &ignored);
    const json_t *plan =
        machine_record_plan(machine_record_of(machine.record, experiment->name), experiment->name);
    const char *name;
    json_t *unused;
    json_object_foreach(json_object_get(plan, "plugins"), name, unused) {
        if (plugin_verify_name(name, &ignored) && !catalog_lacks_peer(catalog, name, &ignored) &&
            !catalog_find(catalog, name, &ignored))
            g_ptr_array_add(
                left_out, g_strdup_printf("%s: %s, which the run in %s measured but did not keep; "
                                          "add its file with --plugin",
                                          experiment->name, name, folder));
    }
    recorded_machine_clear(&machine);
}
