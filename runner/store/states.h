/* The states of the machine in which a file's rows were measured. They are found from the rows, by
 * gaps between their hand-off times: bare metal has one, and a virtual machine may have three. */
#ifndef CONTEND_RUNNER_STORE_STATES_H
#define CONTEND_RUNNER_STORE_STATES_H

#include "workloads/driver/machine_state.h"

#include <glib.h>

enum state_kind {
    STATE_STEADY,
    STATE_UNKNOWN,  /* it was not probed */
    STATE_CHANGING, /* in every attempt at the heat */
    STATE_ALONE     /* all trials had one thread, and so no hand-off */
};

struct state {
    enum state_kind kind;
    struct machine_state typical; /* the median, if steady */
    unsigned trials;
    char name[80]; /* to follow "with": "a hand-off of 52 ns", "an unknown hand-off" */
};

/* What one row says. */
struct row_state {
    enum state_kind kind;
    struct machine_state probed;
    double team; /* the processors among which it was probed */
    bool is_trial;
    unsigned state; /* states_find sets this index, which is 0 for a row that is STATE_ALONE */
};

/* Of struct state, at least one, from that with the most trials. Rows that are STATE_ALONE belong
 * to all of them. */
GArray *states_find(struct row_state *const *rows, unsigned count);

/* Whether two runs' times may be set against each other. Unknown or changing states match none. */
bool states_match(const struct state *first, const struct state *second);

#endif
