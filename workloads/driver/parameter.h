/* A key of an experiment file. Each is declared once, and its parsing, default and help come from
 * that. A table of keys is a list of pointers that ends with NULL. */
#ifndef CONTEND_WORKLOADS_DRIVER_PARAMETER_H
#define CONTEND_WORKLOADS_DRIVER_PARAMETER_H

#include "workloads/error/error.h"

#include <stddef.h>
#include <stdint.h>

/* Each with the type of the field that takes the value. */
enum parameter_type {
    PARAMETER_COUNT,      /* uint64_t */
    PARAMETER_COUNTS,     /* struct count_list */
    PARAMETER_PERCENTAGE, /* double */
    PARAMETER_NUMBER,     /* double */
    PARAMETER_SECONDS,    /* double */
    PARAMETER_TEXT,       /* char[most + 1] */
    PARAMETER_PHRASE,     /* const char *, into the file; NULL for an empty value */
    PARAMETER_CHOICE,     /* unsigned */
    PARAMETER_CHOICES,    /* unsigned, with a bit for each */
    PARAMETER_SPECIAL     /* whatever `parse` stores; without that, it is read elsewhere */
};

#define MOST_LISTED_COUNTS 16

struct count_list {
    uint64_t length;
    uint64_t at[MOST_LISTED_COUNTS]; /* rising */
};

struct settings;

/* What the other keys of a case must say for a workload's key to have any effect. */
struct condition {
    const char *words; /* they complete "it has no effect without" */
    /* `threads` and `size` are not set. An earlier key of the table that has no effect is at its
     * default. */
    bool (*holds)(const struct settings *settings);
};

struct value_words {
    const char *value; /* as the column `parameters` gives it */
    const char *words;
};

#define VALUE_WORDS(...) ((const struct value_words[]){__VA_ARGS__, {NULL, NULL}})

struct parameter {
    const char *name;
    enum parameter_type type;
    size_t offset;        /* of the field */
    const char *fallback; /* as a file would write it; NULL for 0 */
    const char *help;
    uint64_t least, most;       /* of a count or a number */
    const char *const *choices; /* ends with NULL */
    bool is_length;             /* giving one length of a run puts the others out of force */
    /* `context` is that of the table's reader. */
    bool (*parse)(const char *text, void *field, const void *context, struct error *error);
    const struct condition *needs; /* NULL if it always has an effect */
    /* Of a text that names files: the value, with each found in `folder` if it is not in the
     * working one. Release it with g_free. */
    char *(*find_files)(const char *value, const char *folder);
    /* How reports tell a setting, with '$' for its value, as in "batches of $". They leave it out
     * if this is "", and give the key's name and value if it is NULL. */
    const char *words;
    const struct value_words *value_words; /* for values that have their own; may be NULL */
};

#endif
