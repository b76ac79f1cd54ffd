/* Prints the table of docs/structures.md from the descriptors. Given that file, it fails instead
 * unless the file holds exactly this table. */
#include "workloads/plugin/bytes_adapter.h"
#include "workloads/plugin/interface.h"
#include "workloads/plugin/map_interface.h"
#include "workloads/plugin/pool_interface.h"

#include <contend/library.h>
#include <glib.h>
#include <stdio.h>
#include <string.h>

static void write_operations(const struct contend_plugin *plugin, bool by_progress,
                             GString *table) {
    const struct hook *hooks = interface_of(plugin)->operations;
    const struct contend_promise *promises = plugin->operations;
    const char *between_groups = "";
    for (int promised = 1; by_progress ? progress_name(promised) : guarantee_name(promised);
         promised++) {
        g_autoptr(GString) names = g_string_new(NULL);
        bool all = true;
        for (int operation = 0; hooks[operation].name; operation++) {
            struct contend_promise promise = promises[operation];
            if (!table_has(plugin->operations, &hooks[operation]))
                continue;
            if ((by_progress ? (int)promise.progress : (int)promise.guarantee) == promised)
                g_string_append_printf(names, "%s%s", names->len ? ", " : "",
                                       hooks[operation].name);
            else
                all = false;
        }
        if (names->len == 0)
            continue;
        g_string_append_printf(table, "%s**%s**: %s", between_groups,
                               by_progress ? progress_name(promised) : guarantee_name(promised),
                               all && by_progress ? "all" : names->str);
        between_groups = "<br>";
    }
    const struct contend_pool *pool = plugin->interface == CONTEND_POOL ? plugin->operations : NULL;
    if (!by_progress && pool && pool->order != CONTEND_ANY_ORDER)
        g_string_append_printf(table, "<br>**%s**", pool_order_name(pool->order));
}

/* All of a row but the structure's name. */
static char *describe(const struct contend_plugin *plugin) {
    GString *cells = g_string_new(NULL);
    g_string_printf(cells, " | %s | ", plugin->paper ? plugin->paper : "none");
    write_operations(plugin, true, cells);
    g_string_append(cells, " | ");
    write_operations(plugin, false, cells);
    return g_string_free(g_string_append(cells, " |\n"), false);
}

/* One that is like the last joins its row. */
static void write_row(const struct contend_plugin *plugin, GString *table) {
    g_autofree char *cells = describe(plugin);
    if (g_str_has_suffix(table->str, cells))
        g_string_append(g_string_truncate(table, table->len - strlen(cells)), ",");
    else
        g_string_append_c(table, '|');
    g_string_append_printf(table, " `%s`%s", plugin->name, cells);
}

int main(int count, char **arguments) {
    g_autoptr(GString) table =
        g_string_new("| structure | paper | progress | guarantees |\n|---|---|---|---|\n");
    for (const struct contend_plugin *const *each = contend_structures; *each; each++)
        write_row(*each, table);
    for (const struct contend_plugin *const *each = contend_bytes_maps; *each; each++)
        write_row(bytes_adapt(*each), table);
    if (count < 2)
        return fputs(table->str, stdout) < 0;
    g_autofree char *page = NULL;
    if (g_file_get_contents(arguments[1], &page, NULL, NULL) && g_str_has_suffix(page, table->str))
        return 0;
    fprintf(stderr, "%s must end with this table:\n\n%s", arguments[1], table->str);
    return 1;
}
