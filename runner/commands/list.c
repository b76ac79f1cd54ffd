#include "runner/commands/list.h"

#include "runner/experiment/case_keys.h"
#include "runner/experiment/claim.h"
#include "runner/experiment/compare_spec.h"
#include "runner/experiment/figure_spec.h"
#include "runner/experiment/plugin_spec.h"
#include "runner/installation/workload_list.h"
#include "runner/store/model_machine.h"
#include "workloads/plugin/bytes_adapter.h"
#include "workloads/plugin/interface.h"
#include "workloads/plugin/pool_interface.h"

#include <stdio.h>

#define NAME_COLUMN "  %-24s "

static void list_structure(const struct contend_plugin *plugin) {
    printf(NAME_COLUMN "%s\n", plugin->name, plugin->summary ? plugin->summary : "");
    if (plugin->paper)
        printf(NAME_COLUMN "%s\n", "", plugin->paper);
    if (!interface_of(plugin))
        return;
    printf(NAME_COLUMN "%s%s:", "", interface_of(plugin)->name,
           plugin_bytes_map(plugin) ? " of bytes" : "");
    for (const struct hook *hook = interface_of(plugin)->operations; hook->name; hook++)
        if (table_has(plugin->operations, hook))
            printf(" %s", hook->name);
    const struct contend_pool *pool = plugin->interface == CONTEND_POOL ? plugin->operations : NULL;
    if (pool && pool->order != CONTEND_ANY_ORDER)
        printf("; %s", pool_order_name(pool->order));
    printf("%s%s", plugin->traits & CONTEND_ONE_PRODUCER ? "; one producer" : "",
           plugin->traits & CONTEND_ONE_CONSUMER ? "; one consumer" : "");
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

static void list_keys(const struct parameter *const *table) {
    for (; *table; table++) {
        g_autofree char *help = key_describe(*table);
        printf(NAME_COLUMN "%s\n", (*table)->name, help);
    }
}

static void list_all_keys(void) {
    static const struct {
        const char *heading;
        const struct parameter *const *table;
    } sections[] = {{"[plugin NAME]", plugin_keys},
                    {"[figure], which also takes those of a panel as defaults", figure_keys},
                    {"[panel NAME] and [table NAME]", view_keys},
                    {"[panel NAME] alone", panel_keys},
                    {"[claim NAME]", claim_keys},
                    {"[compare]", compare_keys}};
    puts("\nKeys of every experiment:");
    list_keys(experiment_keys);
    list_keys(common_keys);
    puts("\nKeys of simulate = yes; by default they come from this machine's portrait:");
    list_keys(cost_keys);
    for (size_t i = 0; workloads[i]; i++) {
        printf("\nKeys of workload = %s (%s):\n", workloads[i]->name, workloads[i]->summary);
        list_keys(workloads[i]->parameters);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(sections); i++) {
        printf("\nKeys of %s:\n", sections[i].heading);
        list_keys(sections[i].table);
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

    list_all_keys();
    return true;
}
