/* The papers, and which experiments belong to each, from plots/papers.ini. */
#ifndef CONTEND_RUNNER_REPORT_PAPERS_H
#define CONTEND_RUNNER_REPORT_PAPERS_H

#include "runner/claims/verdict.h"

struct paper {
    char *name, *cites, *about, *figure;
    char **experiments;
};

/* Of struct paper. */
GPtrArray *papers_read(struct error *error);

/* Those of `verdicts` that are this claimant's in one experiment. They are borrowed. */
GPtrArray *experiment_verdicts(const GPtrArray *verdicts, const char *experiment,
                               enum claimant claimant);
/* Likewise the paper's own claims, in the order of its experiments. */
GPtrArray *paper_verdicts(const struct paper *paper, const GPtrArray *verdicts);

#endif
