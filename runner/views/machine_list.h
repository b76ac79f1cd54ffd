/* The machines that measured a folder's experiments. Only a joined folder has several. */
#ifndef CONTEND_RUNNER_VIEWS_MACHINE_LIST_H
#define CONTEND_RUNNER_VIEWS_MACHINE_LIST_H

#include "runner/store/results.h"

struct listed_machine {
    char *label;
    json_t *record; /* may be NULL */
    GString *experiments;
};

/* Of struct listed_machine. */
GPtrArray *machine_list_new(void);
void machine_list_add(GPtrArray *list, const struct results *results);

/* A line for each: its label, and among several what it measured. */
void machine_list_print(const GPtrArray *list, const char *opening);

#endif
