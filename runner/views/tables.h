/* An experiment's tables in full, for a README or a paper. Release each with g_free. */
#ifndef CONTEND_RUNNER_VIEWS_TABLES_H
#define CONTEND_RUNNER_VIEWS_TABLES_H

#include "runner/views/experiment_view.h"

char *tables_markdown(const struct experiment_view *experiment_view);
/* A fragment for \input, which needs the packages booktabs and graphicx. */
char *tables_latex(const struct experiment_view *experiment_view);

void tables_html_table(GString *out, const struct experiment_view *experiment_view,
                       const struct grid *grid);

#endif
