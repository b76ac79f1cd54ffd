#include "runner/store/machine_file.h"

#include "runner/text/text_file.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#define MOST_FILE_BYTES ((size_t)16 << 20)

static const char *known_text(const json_t *value) {
    const char *text = json_string_value(value);
    return text && *text && strcmp(text, "unknown") != 0 ? text : NULL;
}

static struct recorded_machine describe(json_t *record) {
    const json_t *cpu = json_object_get(record, "cpu");
    double quota = json_number_value(json_object_get(cpu, "quota"));
    return (struct recorded_machine){.record = record,
                                     .name = known_text(json_object_get(record, "name")),
                                     .model = known_text(json_object_get(cpu, "model")),
                                     .allowed = json_number_value(json_object_get(cpu, "allowed")),
                                     .quota = quota > 0 ? quota : INFINITY};
}

bool recorded_machine_read(const char *folder, struct recorded_machine *machine,
                           struct error *error) {
    *machine = describe(NULL);
    g_autofree char *path = g_build_filename(folder, "machine.json", NULL);
    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return true;
    g_autofree char *text = text_file_read(path, MOST_FILE_BYTES, error);
    if (!text)
        return false;
    json_error_t cause;
    json_t *root = machine->record = json_loads(text, 0, &cause);
    if (!root)
        return failure(error, "%s:%d: %s", path, cause.line, cause.text);
    if (!json_is_object(root))
        return failure(error, "%s is not the record of a machine", path);
    if (json_number_value(json_object_get(root, "format_version")) > FORMAT_VERSION)
        return failure(error, "%s is of a later format than version %d; use a later Contend", path,
                       FORMAT_VERSION);
    *machine = describe(root);
    return true;
}

struct recorded_machine recorded_machine_of(const struct recorded_machine *machine,
                                            const char *experiment) {
    return describe(machine_record_of(machine->record, experiment));
}

void recorded_machine_clear(struct recorded_machine *machine) {
    json_decref(g_steal_pointer(&machine->record));
}

json_t *machine_record_plan(const json_t *record, const char *experiment) {
    return json_object_get(json_object_get(record, "experiments"), experiment);
}

json_t *machine_record_of(json_t *record, const char *experiment) {
    const json_t *joined = json_object_get(record, "joined");
    for (size_t i = 0; i < json_array_size(joined); i++)
        if (machine_record_plan(json_array_get(joined, i), experiment))
            return json_array_get(joined, i);
    return record;
}

bool machine_record_save(const char *folder, const json_t *record, struct error *error) {
    g_autofree char *path = g_build_filename(folder, "machine.json", NULL);
    char *json = json_dumps(record, JSON_INDENT(2));
    g_autofree char *text = g_strconcat(json, "\n", NULL);
    free(json);
    return text_file_write(path, text, error);
}
