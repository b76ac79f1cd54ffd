/* The one reader of key tables, for cases, figures, claims and comparisons. */
#ifndef CONTEND_RUNNER_TEXT_KEY_TABLE_H
#define CONTEND_RUNNER_TEXT_KEY_TABLE_H

#include "runner/text/ini_file.h"
#include "workloads/driver/parameter.h"

/* A table, and the struct that its offsets are in. A list of these ends with one without a table.
 * Of two keys with one name, the earlier counts. */
struct key_target {
    const struct parameter *const *table;
    void *fields;
};

/* NULL if the table has no such key. */
const struct parameter *key_find(const struct parameter *const *table, const char *name);
/* Says that the key is unknown, and suggests one. Returns false. */
bool key_refuse(const struct key_target *targets, const char *name, struct error *error);

/* `context` goes to the `parse` of a special key. */
bool key_store(const struct parameter *key, const char *text, void *fields, const void *context,
               struct error *error);
/* Stores the default of each key that has one. */
bool keys_store_defaults(const struct key_target *targets, const void *context,
                         struct error *error);
/* Stores each entry of the section, which may be NULL. An error names the entry. */
bool keys_read(const struct key_target *targets, const struct ini_section *section,
               const void *context, struct error *error);

/* The value as a file would write it, unless the key is special; to be released with g_free. */
char *key_format(const struct parameter *key, const void *fields);
/* The help, with the choices and the default; likewise. */
char *key_describe(const struct parameter *key);

#endif
