#include "runner/report/presenting.h"

#include "runner/experiment/usual_views.h"
#include "runner/gnuplot/drawing.h"
#include "runner/gnuplot/figure.h"
#include "runner/gnuplot/printed.h"
#include "runner/text/escape.h"
#include "runner/text/text_file.h"
#include "runner/views/caveats.h"
#include "runner/views/summary.h"
#include "runner/views/tables.h"
#include "runner/views/terminal_table.h"

#include <sys/stat.h>

static bool write_tables(const struct experiment_view *experiment_view, const char *stem,
                         struct error *error) {
    g_autofree char *markdown = tables_markdown(experiment_view);
    g_autofree char *latex = tables_latex(experiment_view);
    g_autofree char *markdown_path = g_strconcat(stem, ".md", NULL);
    g_autofree char *latex_path = g_strconcat(stem, ".tex", NULL);
    return text_file_write(markdown_path, markdown, error) &&
           text_file_write(latex_path, latex, error);
}

static bool write_figures(const struct experiment_view *experiment_view, const char *folder,
                          unsigned paper_widths, bool *drawn, GPtrArray *printed,
                          struct error *error) {
    struct drawable drawable = drawable_of(experiment_view);
    bool done = figure_write(&drawable, folder, error) &&
                figure_draw(folder, experiment_view->results->name, drawn, error);
    for (enum paper_width width = 0; done && drawable.panels > 0 && width < PAPER_WIDTHS; width++) {
        if (!(paper_widths >> width & 1))
            continue;
        char *path = printed_write(&drawable, width, folder, error);
        done = path != NULL;
        if (done)
            g_ptr_array_add(printed, path);
    }
    drawable_clear(&drawable);
    return done;
}

static void tell(const struct experiment_view *experiment_view, const char *folder,
                 struct showing showing, bool drawn) {
    g_autofree char *table = terminal_table(experiment_view);
    g_autofree char *stem = g_build_filename(folder, experiment_view->results->name, NULL);
    fprintf(showing.out, "\n%sTables: %s.md (and .tex)\n", table, stem);
    if (drawn)
        fprintf(showing.out, "Figure: %s.png (and .svg, .pdf)\n", stem);
    else if (showing.draw)
        fprintf(
            showing.out,
            "No figure, as gnuplot is not installed (Debian: gnuplot-nox). Its script is %s.gp\n",
            stem);
}

static bool show(const struct experiment_view *experiment_view, const char *folder,
                 struct showing showing, bool *drawn, struct error *error) {
    g_autofree char *stem = g_build_filename(folder, experiment_view->results->name, NULL);
    g_autoptr(GPtrArray) printed = g_ptr_array_new_with_free_func(g_free);
    if (!write_tables(experiment_view, stem, error) ||
        (showing.draw &&
         !write_figures(experiment_view, folder, showing.paper_widths, drawn, printed, error)))
        return false;
    if (showing.out && !showing.is_brief)
        tell(experiment_view, folder, showing, *drawn);
    for (unsigned i = 0; i < printed->len; i++)
        print_line("For a paper: %s (and %s)", (char *)printed->pdata[i],
                   *drawn ? ".pdf" : ".gp, for gnuplot");
    return true;
}

/* A figure from earlier will do if neither the rows nor their description have changed since. */
static bool is_up_to_date(const char *figure, const struct results *results) {
    struct stat drawn, source;
    if (stat(figure, &drawn) != 0)
        return false;
    const char *sources[] = {results->csv->path,
                             results->experiment ? results->experiment->path : NULL, NULL};
    for (const char **path = sources; *path; path++)
        if (stat(*path, &source) != 0 || source.st_mtim.tv_sec > drawn.st_mtim.tv_sec ||
            (source.st_mtim.tv_sec == drawn.st_mtim.tv_sec &&
             source.st_mtim.tv_nsec > drawn.st_mtim.tv_nsec))
            return false;
    return true;
}

static bool present(const struct results *results, const char *folder, struct showing showing,
                    const struct experiment_view_visitor *visitor, struct error *error) {
    g_autoptr(FigureSpec) figure_spec =
        figure_spec_read(results->experiment, results->measures, error);
    if (!figure_spec)
        return false;
    usual_views_add(figure_spec, results);
    g_autoptr(GPtrArray) panels = grids_build(results, figure_spec->panels);
    g_autoptr(GPtrArray) tables = grids_build(results, figure_spec->tables);
    g_autofree char *name = g_utf8_make_valid(results->name, -1);
    struct experiment_view experiment_view = {results, figure_spec,
                                              figure_spec->title ? figure_spec->title : name,
                                              panels, .tables = tables};
    caveats_find(&experiment_view);

    bool drawn = false;
    bool done = (showing.experiments && !g_strv_contains(showing.experiments, results->name)) ||
                show(&experiment_view, folder, showing, &drawn, error);
    g_autofree char *figure = g_strdup_printf("%s/%s.svg", folder, results->name);
    done = done && (!visitor ||
                    visitor->visit(visitor->context, &experiment_view,
                                   drawn || is_up_to_date(figure, results) ? figure : NULL, error));
    caveats_clear(&experiment_view);
    return done;
}

static bool summarize(const char *folder, const GPtrArray *all, struct error *error) {
    g_autoptr(GString) summary = summary_new();
    for (unsigned i = 0; i < all->len; i++)
        summary_add(summary, all->pdata[i]);
    g_autofree char *path = g_build_filename(folder, "summary.csv", NULL);
    return text_file_write(path, summary->str, error);
}

static bool has_all(const char *folder, const GPtrArray *all, const char *const *names,
                    struct error *error) {
    for (; names && *names; names++)
        if (!results_find(all, *names))
            return failure(error, "%s holds no %s.csv", folder, *names);
    return true;
}

bool present_folder(const char *folder, struct showing showing,
                    const struct experiment_view_visitor *visitor, struct error *error) {
    struct recorded_machine machine;
    GPtrArray *all = recorded_machine_read(folder, &machine, error)
                         ? results_read_all(folder, &machine, error)
                         : NULL;
    bool done =
        all && has_all(folder, all, showing.experiments, error) && summarize(folder, all, error);
    for (unsigned i = 0; done && i < all->len; i++)
        done = present(all->pdata[i], folder, showing, visitor, error);
    g_clear_pointer(&all, g_ptr_array_unref);
    recorded_machine_clear(&machine);
    return done;
}
