#include "runner/text/key_table.h"

#include "runner/text/suggest.h"
#include "runner/text/values.h"
#include "workloads/input/key_file.h"

#include <inttypes.h>
#include <string.h>

const struct parameter *key_find(const struct parameter *const *table, const char *name) {
    for (; *table; table++)
        if (strcmp((*table)->name, name) == 0)
            return *table;
    return NULL;
}

bool key_refuse(const struct key_target *targets, const char *name, struct error *error) {
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (; targets->table; targets++)
        for (const struct parameter *const *key = targets->table; *key; key++)
            if (!g_ptr_array_find_with_equal_func(known, (*key)->name, g_str_equal, NULL))
                g_ptr_array_add(known, (char *)(*key)->name);
    g_ptr_array_add(known, NULL);
    return fail_unknown(error, "key", name, (const char *const *)known->pdata);
}

static bool store_counts(const struct parameter *key, const char *text, struct count_list *list,
                         struct error *error) {
    g_autoptr(GArray) counts = g_array_new(false, false, sizeof(uint64_t));
    if (!parse_counts(text, key->least, key->most, counts, error))
        return false;
    if (counts->len > MOST_LISTED_COUNTS)
        return failure(error, "the list is longer than the limit of %d", MOST_LISTED_COUNTS);
    g_array_sort(counts, compare_keys_rising);
    *list = (struct count_list){counts->len, {0}};
    memcpy(list->at, counts->data, counts->len * sizeof *list->at);
    return true;
}

static char *format_counts(const struct count_list *list) {
    GString *text = g_string_new("");
    for (unsigned i = 0; i < list->length; i++)
        g_string_append_printf(text, "%s%" PRIu64, i ? "," : "", list->at[i]);
    return g_string_free(text, false);
}

bool key_store(const struct parameter *key, const char *text, void *fields, const void *context,
               struct error *error) {
    void *field = (char *)fields + key->offset;
    double *number = field;
    switch (key->type) {
    case PARAMETER_COUNT:
        return parse_count(text, key->least, key->most, field, error);
    case PARAMETER_COUNTS:
        return store_counts(key, text, field, error);
    case PARAMETER_PERCENTAGE:
        return parse_percentage(text, number, error);
    case PARAMETER_NUMBER:
        return parse_number(text, number, error) &&
               ((*number >= (double)key->least && *number <= (double)key->most) ||
                failure(error, "'%s' is not from %" PRIu64 " to %" PRIu64, text, key->least,
                        key->most));
    case PARAMETER_SECONDS:
        return parse_seconds(text, number, error);
    case PARAMETER_TEXT:
        return g_strlcpy(field, text, key->most + 1) <= key->most ||
               failure(error, "the value is longer than the limit of %" PRIu64 " bytes", key->most);
    case PARAMETER_PHRASE:
        *(const char **)field = *text ? text : NULL;
        return true;
    case PARAMETER_CHOICE:
        return parse_choice(text, key->choices, field, error);
    case PARAMETER_CHOICES:
        return parse_choices(text, key->choices, field, error);
    case PARAMETER_SPECIAL:
        break;
    }
    return !key->parse || key->parse(text, field, context, error);
}

bool keys_store_defaults(const struct key_target *targets, const void *context,
                         struct error *error) {
    for (; targets->table; targets++)
        for (const struct parameter *const *key = targets->table; *key; key++)
            if ((*key)->fallback &&
                !key_store(*key, (*key)->fallback, targets->fields, context, error))
                return false;
    return true;
}

static bool read_entry(const struct key_target *targets, const struct ini_entry *entry,
                       const void *context, struct error *error) {
    for (const struct key_target *target = targets; target->table; target++) {
        const struct parameter *key = key_find(target->table, entry->key);
        if (key)
            return key_store(key, entry->value, target->fields, context, error);
    }
    return key_refuse(targets, entry->key, error);
}

bool keys_read(const struct key_target *targets, const struct ini_section *section,
               const void *context, struct error *error) {
    for (unsigned i = 0; section && i < section->entries->len; i++)
        if (!read_entry(targets, section->entries->pdata[i], context, error))
            return ini_blame(section->entries->pdata[i], error);
    return true;
}

char *key_format(const struct parameter *key, const void *fields) {
    const void *field = (const char *)fields + key->offset;
    switch (key->type) {
    case PARAMETER_COUNT:
        return g_strdup_printf("%" PRIu64, *(const uint64_t *)field);
    case PARAMETER_COUNTS:
        return format_counts(field);
    case PARAMETER_PERCENTAGE:
        return g_strdup_printf("%.12g%%", *(const double *)field);
    case PARAMETER_NUMBER:
        return g_strdup_printf("%.12g", *(const double *)field);
    case PARAMETER_SECONDS:
        return g_strdup_printf("%.12gs", *(const double *)field);
    case PARAMETER_TEXT:
        return g_strdup(field);
    case PARAMETER_CHOICE:
        return g_strdup(key->choices[*(const unsigned *)field]);
    default:
        return g_strdup("");
    }
}

char *key_describe(const struct parameter *key) {
    GString *text = g_string_new(key->help);
    for (size_t choice = 0; key->choices && key->choices[choice]; choice++)
        g_string_append_printf(text, "%s%s", choice ? " | " : ": ", key->choices[choice]);
    if (key->fallback)
        g_string_append_printf(text, " (default %s)", key->fallback);
    return g_string_free(text, false);
}
