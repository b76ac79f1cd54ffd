/* Writing HTML so that a user's text stays text. */
#ifndef CONTEND_RUNNER_REPORT_MARKUP_H
#define CONTEND_RUNNER_REPORT_MARKUP_H

#include "runner/report/part.h"

/* Appends `markup`, with each '$' replaced by the next argument as plain text. Nothing else puts a
 * user's text on the page. */
void put(GString *out, const char *markup, ...);
/* A list of sentences, if there are any. */
void put_warnings(GString *out, const GPtrArray *sentences);

/* The id of an experiment's section; to be released with g_free. */
char *anchor_of(const struct part *part, const char *experiment);

#endif
