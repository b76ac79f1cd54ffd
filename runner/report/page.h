/* report.html: one page that needs no other file, and runs no script. */
#ifndef CONTEND_RUNNER_REPORT_PAGE_H
#define CONTEND_RUNNER_REPORT_PAGE_H

#include "runner/report/part.h"
#include "runner/views/experiment_view.h"

/* `warnings` are sentences beyond the experiment's caveats. `figure` is an SVG file, or NULL. */
bool page_add_chapter(struct part *part, const struct experiment_view *experiment_view,
                      const GPtrArray *warnings, const char *figure, struct error *error);

/* To be released with g_free. */
char *page_text(const GPtrArray *parts, struct error *error);

#endif
