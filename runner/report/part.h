/* What the report says of one machine, which is one folder. */
#ifndef CONTEND_RUNNER_REPORT_PART_H
#define CONTEND_RUNNER_REPORT_PART_H

#include <glib.h>
#include <jansson.h>

struct part {
    unsigned number; /* from 1 */
    char *machine;
    json_t *record; /* may be NULL */
    char *apart;    /* why it is not merged with the first part; may be NULL */
    GPtrArray *verdicts;
    struct warnings *warnings;
    GPtrArray *chapters; /* of struct chapter */
    GPtrArray *papers;   /* of struct paper: all, whether or not they ran */
};

#endif
