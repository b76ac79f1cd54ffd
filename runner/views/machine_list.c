#include "runner/views/machine_list.h"

#include "runner/text/escape.h"
#include "runner/views/labels.h"

static void listed_machine_free(void *pointer) {
    struct listed_machine *machine = pointer;
    g_free(machine->label);
    json_decref(machine->record);
    g_string_free(machine->experiments, true);
    g_free(machine);
}

GPtrArray *machine_list_new(void) {
    return g_ptr_array_new_with_free_func(listed_machine_free);
}

static gboolean has_record(const void *machine, const void *record) {
    return ((const struct listed_machine *)machine)->record == record;
}

void machine_list_add(GPtrArray *list, const struct results *results) {
    unsigned index;
    if (!g_ptr_array_find_with_equal_func(list, results->machine.record, has_record, &index)) {
        struct listed_machine machine = {label_machine(results),
                                         json_incref(results->machine.record), g_string_new("")};
        index = list->len;
        g_ptr_array_add(list, g_memdup2(&machine, sizeof machine));
    }
    g_autofree char *name = g_utf8_make_valid(results->name, -1);
    label_join(((struct listed_machine *)list->pdata[index])->experiments, ", ", name);
}

void machine_list_print(const GPtrArray *list, const char *opening) {
    for (unsigned i = 0; i < list->len; i++) {
        const struct listed_machine *machine = list->pdata[i];
        print_line("%s%s%s%s", i ? "and " : opening, machine->label, list->len > 1 ? ", for " : "",
                   list->len > 1 ? machine->experiments->str : "");
    }
}
