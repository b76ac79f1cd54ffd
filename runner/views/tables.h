/* An experiment's tables in full, for a README or a paper. Release each with g_free. */
#ifndef CONTEND_RUNNER_VIEWS_TABLES_H
#define CONTEND_RUNNER_VIEWS_TABLES_H

#include "runner/views/experiment_view.h"

char *document_markdown(const struct exhibit *exhibit);
/* A fragment for \input, which needs the packages booktabs and graphicx. */
char *document_latex(const struct exhibit *exhibit);

void document_html_table(GString *out, const struct exhibit *exhibit, const struct grid *grid);

#endif
