#include "runner/commands/list.h"

#include "runner/experiment/case_keys.h"
#include "workloads/driver/workload.h"
#include "workloads/plugin/interface.h"

#include <stdio.h>

#define NAME_COLUMN "  %-24s "

static void list_structure(const struct contend_plugin *plugin) {
    printf(NAME_COLUMN "%s\n", plugin->name, plugin->summary ? plugin->summary : "");
    if (plugin->paper)
        printf(NAME_COLUMN "%s\n", "", plugin->paper);
    if (!interface_of(plugin))
        return;
    printf(NAME_COLUMN "%s:", "", interface_of(plugin)->name);
    for (const struct hook *hook = interface_of(plugin)->operations; hook->name; hook++)
        if (table_has(plugin->operations, hook))
            printf(" %s", hook->name);
    putchar('\n');
}

static bool list_experiment(const char *name, struct error *error) {
    g_autofree char *path = catalog_experiment_path(name, error);
    struct ini_file *file = ini_file_read(path, error);
    if (!file)
        return false;
    const struct ini_entry *title =
        ini_find_entry(ini_find_section(file, "experiment", ""), "title");
    printf(NAME_COLUMN "%s\n", name, title ? title->value : "");
    ini_file_free(file);
    return true;
}

static void list_workload(const struct workload *workload) {
    printf("\nKeys of workload = %s (%s):\n", workload->name, workload->summary);
    for (size_t i = 0; workload->parameters[i]; i++) {
        const struct parameter *parameter = workload->parameters[i];
        printf(NAME_COLUMN "%s", parameter->name, parameter->help);
        for (size_t choice = 0; parameter->choices && parameter->choices[choice]; choice++)
            printf("%s%s", choice ? " | " : ": ", parameter->choices[choice]);
        if (parameter->fallback)
            printf(" (default %s)", parameter->fallback);
        putchar('\n');
    }
}

bool list_command(const struct catalog *catalog, struct error *error) {
    puts("Structures:");
    for (unsigned i = 0; i < catalog->plugins->len; i++)
        list_structure(((const struct loaded_plugin *)catalog->plugins->pdata[i])->descriptor);

    puts("\nExperiments:");
    g_auto(GStrv) names = catalog_experiment_names();
    for (size_t i = 0; names[i]; i++)
        if (!list_experiment(names[i], error))
            return false;

    puts("\nKeys of every experiment:");
    for (const struct general_key *key = general_keys; key->name; key++)
        printf(NAME_COLUMN "%s\n", key->name, key->help);
    for (size_t i = 0; workloads[i]; i++)
        list_workload(workloads[i]);
    return true;
}
