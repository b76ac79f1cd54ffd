/* The checks that make up `runner --check`. */
#ifndef CONTEND_SIMULATOR_SEARCH_CHECKS_H
#define CONTEND_SIMULATOR_SEARCH_CHECKS_H

#include "simulator/runtime/checking_build.h"
#include "simulator/search/model.h"
#include "simulator/search/reach.h"
#include "simulator/search/symptoms.h"
#include "simulator/search/tally.h"

#define MOST_FAILURES 12
#define MAX_PREEMPTIONS 3

enum check {
    CHECK_EXHAUSTIVE,
    CHECK_RANDOM,
    CHECK_LOCK_FREE,
    CHECK_WAIT_FREE,
    CHECK_ALLOCATION,
    CHECK_STEERED,
    CHECK_REAL_THREADS,
    CHECKS,
    CHECK_REPLAY = CHECKS
};

enum outcome {
    OUTCOME_FAILED,
    OUTCOME_PASSED,
    OUTCOME_NOT_POSSIBLE,
    OUTCOME_NOT_DECLARED, /* the plugin makes no such promise */
    OUTCOME_NOTHING_NEW,  /* it met only failures that an earlier check has listed */
    OUTCOME_WAIVED,       /* by a declaration */
    OUTCOME_NOT_RUN,
    OUTCOME_INTERRUPTED
};

struct subject {
    const struct model *model;
    const struct contend_plugin *plugin;
    const struct checking_build *build; /* NULL if there is none */
    bool from_source;                   /* the runner has tried to make one */
    const struct reach *reach;          /* may be NULL */
    uint64_t seed;
    double seconds;    /* for all checks together; 0 for the quick form's fixed amount of work */
    const char *token; /* for CHECK_REPLAY */
    unsigned checks;   /* a bit for each that is chosen, and so has a share of the time */
    const struct scenario *scenario; /* if not NULL, the only one to search */
    bool is_sequential;              /* memory is sequentially consistent */
    bool fails_fast;                 /* the first failure ends all */
    bool is_debugged;                /* a replay stays in the runner's own process */
};

struct failure {
    char name[256];
    char story[32768];
    char token[16384];    /* replays it; empty if only the seed can */
    bool is_exact;        /* false if the token can only try again */
    char breakpoint[256]; /* a source line, or empty */
};

struct check_result {
    struct symptoms symptoms; /* starts with those of earlier checks, and gains this one's */

    enum outcome outcome; /* of the search; whatever that is, any failure fails the check */
    bool is_last;         /* no further check can be made */
    struct tally tally;
    uint64_t completed[MAX_PREEMPTIONS + 1]; /* scenarios, by their bound on preemptions */
    char summary[512];
    char note[2048]; /* what a pass does not show */
    /* For a check whose process dies. */
    bool has_returned;
    uintptr_t crash_offset; /* in the plugin, if it died there */
    char present_token[32];

    unsigned failure_count;
    struct failure failures[MOST_FAILURES];
};

/* As options name them. Ends with NULL. */
extern const char *const check_words[CHECKS + 1];

struct failure *check_add_failure(struct check_result *result, const char *name, const char *story);
const char *check_name(enum check check);
/* NULL if the checker has no model of the plugin's interface. */
const struct model *check_model(const struct contend_plugin *plugin);
bool check_can_replay(const struct subject *subject, struct error *error);
/* Takes over the process's signals and never cleans up: call it through isolated_check. */
void check_run(enum check check, const struct subject *subject, struct check_result *result);

#endif
