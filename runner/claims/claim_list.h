/* The claims that a result file is judged by: those of its copy of the experiment, with what the
 * built-in experiment of that name adds to them. */
#ifndef CONTEND_RUNNER_CLAIMS_CLAIM_LIST_H
#define CONTEND_RUNNER_CLAIMS_CLAIM_LIST_H

#include "runner/experiment/claim.h"

struct claim_list {
    GPtrArray *claims;         /* of struct claim */
    char *changes;             /* a sentence on how the run departs from the built-in one, or "" */
    struct ini_file *built_in; /* from which claims may borrow; may be NULL */
};

/* On success, call claim_list_clear. */
bool claim_list_read(struct claim_list *list, const struct results *results, struct error *error);
void claim_list_clear(struct claim_list *list);

#endif
