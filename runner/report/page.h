/* report.html: one page that needs no other file, and runs no script. */
#ifndef CONTEND_RUNNER_REPORT_PAGE_H
#define CONTEND_RUNNER_REPORT_PAGE_H

#include "runner/report/part.h"
#include "workloads/error/error.h"

/* To be released with g_free. */
char *page_text(const GPtrArray *parts, struct error *error);

#endif
