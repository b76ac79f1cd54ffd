/* The manual's page of columns, from the tables that the code uses:
 *     column_page write|verify FILE */
#include "runner/installation/workload_list.h"
#include "runner/store/columns.h"

#include <stdio.h>
#include <string.h>

static const char opening[] =
    "# Columns of the result files\n\n"
    "A *count* is a whole number, and a *word* is one of a few in lower case. Counts and numbers "
    "can be used in [formulas](figures.md#formulas), except those marked *kept only*. A *derived* "
    "column is not in the file, and exists only for formulas and `summary.csv`.\n\n"
    "## Every file\n\n"
    "The workload's own columns and the experiment's [counters](experiments.md#counters) stand "
    "after `status`.\n";

/* A column that `listed` has with the same meaning is only named. */
static void put_table(GString *page, const struct result_column *columns, GHashTable *listed) {
    static const char *const types[] = {[TYPE_TEXT] = "text",
                                        [TYPE_WORD] = "word",
                                        [TYPE_COUNT] = "count",
                                        [TYPE_NUMBER] = "number"};
    g_autoptr(GString) again = g_string_new(NULL);
    g_string_append(page, "\n| column | meaning |\n|---|---|\n");
    for (; columns->name; columns++) {
        if (g_strcmp0(g_hash_table_lookup(listed, columns->name), columns->meaning) == 0)
            g_string_append_printf(again, "%s`%s`", again->len ? ", " : "", columns->name);
        else
            g_string_append_printf(
                page, "| `%s` (%s%s%s) | %s |\n", columns->name, types[columns->type],
                columns->roles & ROLE_RECORD ? ", kept only" : "",
                columns->roles & ROLE_DERIVED ? ", derived" : "", columns->meaning);
        g_hash_table_insert(listed, (char *)columns->name, (char *)columns->meaning);
    }
    if (again->len)
        g_string_append_printf(page, "\nAlso %s, as above.\n", again->str);
}

/* A reader knows a column by its name alone. */
static bool is_declared_alike(const struct workload *workload) {
    for (const struct result_column *own = workload->columns; own->name; own++) {
        const struct result_column *first = column_find(own->name);
        if (own->meaning && own->type == first->type && own->roles == first->roles &&
            own - workload->columns < MOST_WORKLOAD_COLUMNS)
            continue;
        fprintf(stderr,
                "the column %s of %s lacks a meaning, is unlike its namesake, or is one too many\n",
                own->name, workload->name);
        return false;
    }
    return true;
}

int main(int count, char **arguments) {
    if (count != 3)
        return 2;
    g_autoptr(GString) page = g_string_new(opening);
    g_autoptr(GHashTable) listed = g_hash_table_new(g_str_hash, g_str_equal);
    put_table(page, general_columns, listed);
    for (size_t i = 0; workloads[i]; i++) {
        if (!is_declared_alike(workloads[i]))
            return 1;
        g_autoptr(GString) names = g_string_new(NULL);
        bool is_first = true;
        for (size_t j = 0; workloads[j]; j++) {
            if (workloads[j]->columns != workloads[i]->columns)
                continue;
            is_first &= j >= i;
            g_string_append_printf(names, "%s`%s`", names->len ? ", " : "", workloads[j]->name);
        }
        if (!is_first)
            continue;
        g_string_append_printf(page, "\n## Workload %s\n", names->str);
        put_table(page, workloads[i]->columns, listed);
    }
    if (strcmp(arguments[1], "write") == 0)
        return !g_file_set_contents(arguments[2], page->str, -1, NULL);
    g_autofree char *present = NULL;
    if (g_file_get_contents(arguments[2], &present, NULL, NULL) && strcmp(present, page->str) == 0)
        return 0;
    fprintf(stderr, "%s is out of date; run: ninja -C build column-page\n", arguments[2]);
    return 1;
}
