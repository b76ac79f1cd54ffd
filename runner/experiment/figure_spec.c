#include "runner/experiment/figure_spec.h"

#include "runner/store/published.h"
#include "runner/text/suggest.h"
#include "runner/text/values.h"

#include <string.h>

struct reader {
    struct spec_context context;
    struct figure_spec *figure_spec;
    struct error *error;
};

static bool check_cases(const struct reader *reader, const struct view *view) {
    g_autoptr(GPtrArray) names = spec_case_names(reader->context.file);
    const char *const *known = (const char *const *)names->pdata;
    unsigned place;
    for (char **name = view->cases; *name; name++)
        if (!parse_choice(*name, known, &place, reader->error))
            return fail_unknown(reader->error, "case", *name, known);
    return true;
}

static void fill_defaults(const struct reader *reader, struct view *view) {
    if (view->measures && !view->y_label)
        view->y_label = "Value";
    if (!view->y) {
        const struct result_column *own = spec_measure_with_role(&reader->context, ROLE_PLOTTED);
        g_autofree char *millions = g_strconcat(spec_throughput(&reader->context), " / 1e6", NULL);
        spec_parse_formula(own ? own->name : millions, &view->y, &reader->context, reader->error);
        const char *label = spec_measure_with_role(&reader->context, ROLE_FAILING_IS_CHEAP)
                                ? "Throughput (million successful calls/s)"
                                : "Throughput (million operations/s)";
        if (!view->y_label)
            view->y_label = own ? own->label : label;
    }
    if (!view->y_label)
        view->y_label = view->y->text;
    /* "x = threads" is another way to write "along = threads". */
    for (int by = BY_SIZE; by <= BY_THREADS && view->x; by++) {
        if (g_ascii_strcasecmp(view->x->text, dimension_name(by)) != 0 ||
            view->along & ~DIMENSION_BIT(by))
            continue;
        view->along = DIMENSION_BIT(by);
        g_clear_pointer(&view->x, formula_free);
    }
}

static bool names_time(const struct formula *formula) {
    return strcasestr(formula->text, "second") != NULL;
}

static bool shows_time(const struct view *view) {
    for (unsigned i = 0; view->measures && i < view->measures->len; i++)
        if (names_time(g_array_index(view->measures, struct curve, i).formula))
            return true;
    return !view->measures && names_time(view->y);
}

static bool check_overlay(const struct view *view, struct error *error) {
    bool along_dimensions = view->along && view->along < DIMENSION_BIT(BY_REPEAT);
    if (!view->beside_name || view->kind != KIND_BARS || !along_dimensions)
        return failure(error, "this needs 'beside', 'kind = bars', and cases, sizes, threads or "
                              "phases 'along'");
    if (view->expected || view->relative_to)
        return failure(error, "this excludes 'expected' and 'relative_to'");
    return !shows_time(view) || view->speed_up_over || view->growth ||
           failure(error, "times from another machine cannot share an axis with ours");
}

/* The key that does not fit the others, or NULL. */
static const char *find_conflict(const struct reader *reader, struct view *view) {
    struct error *error = reader->error;
    bool numeric = view->along == DIMENSION_BIT(BY_SIZE) ||
                   view->along == DIMENSION_BIT(BY_THREADS) ||
                   view->along == DIMENSION_BIT(BY_REPEAT);
    if (view->cases && !check_cases(reader, view))
        return "cases";
    if (view->x && !view->along) {
        error_set(error, "say what varies along this axis, for example 'along = size'");
        return "x";
    }
    bool by_measure = view->along == DIMENSION_BIT(BY_MEASURE);
    if (by_measure && (!view->measures || view->x)) {
        error_set(error, "this needs 'measures', and excludes 'x'");
        return "along";
    }
    if (view->kind == KIND_LINES && view->along && !numeric && !by_measure && !view->x) {
        error_set(error, "lines need 'along = threads', 'along = size', or a formula for x");
        return "kind";
    }
    if (view->expected_margin && !view->expected) {
        error_set(error, "a margin needs 'expected' too");
        return "expected_margin";
    }
    if (view->expected && view->relative_to) {
        error_set(error, "an expected value cannot be combined with 'relative_to'");
        return "expected";
    }
    if (view->curve_count && (view->relative_to || view->speed_up_over || view->growth)) {
        error_set(error, "this excludes 'relative_to', 'speed_up_over' and 'growth'");
        return "curves";
    }
    if ((view->curve_count || view->fit_from) &&
        (view->kind == KIND_BARS || view->kind == KIND_HEAT || (!numeric && !view->x))) {
        error_set(error, "this needs lines: 'along = threads', 'along = size', or a formula for x");
        return view->fit_from ? "fit_from" : "curves";
    }
    if (view->folded && (view->measures || !view->along || view->along & view->folded)) {
        error_set(error, "a series for each case needs something else 'along', and no 'measures'");
        return "series";
    }
    if (view->relative_to &&
        (view->folded || (view->measures && !by_measure) || view->speed_up_over || view->growth)) {
        error_set(error, "this excludes 'series = case', 'measures', 'speed_up_over' and 'growth'");
        return "relative_to";
    }
    if (view->y_from && view->y_scale != SCALE_LOG) {
        error_set(error, "this needs 'y_scale = log'");
        return "y_from";
    }
    if (view->overlay && !check_overlay(view, error))
        return "overlay";
    if (view->published_name && (view->beside_name || view->speed_up_over || view->growth)) {
        error_set(error, "this excludes 'beside', 'speed_up_over' and 'growth'");
        return "published";
    }
    if (!view->published_name)
        return NULL;
    if (names_time(view->y) && !view->relative_to) {
        error_set(error, "times from another machine compare only as ratios; add 'relative_to'");
        return "published";
    }
    view->published = published_read(view->published_name, view->y->text, error);
    return view->published ? NULL : "published";
}

static bool read_view(const struct reader *reader, const struct ini_section *section, bool is_panel,
                      struct view *view) {
    view->figure_spec = reader->figure_spec;
    view->name = section ? section->name : "";
    const struct ini_section *figure =
        is_panel ? ini_find_section(reader->context.file, "figure", "") : NULL;
    const struct key_target of_figure[] = {{figure_keys, reader->figure_spec},
                                           {view_keys, view},
                                           {is_panel ? panel_keys : NULL, view},
                                           {0}};
    const struct key_target *of_view = of_figure + 1;
    if (!keys_store_defaults(of_view, &reader->context, reader->error) ||
        !keys_read(of_figure, figure, &reader->context, reader->error) ||
        !keys_read(of_view, section, &reader->context, reader->error))
        return false;
    fill_defaults(reader, view);
    const char *key = find_conflict(reader, view);
    if (!key && view->beside_name && !view->source) {
        view->beside = g_new0(struct view, 1);
        view->beside->source = published_results(view->beside_name, reader->error);
        key = view->beside->source ? NULL : "beside";
    }
    if (!key)
        return true;
    const struct ini_entry *own = ini_find_entry(section, key);
    return ini_blame(own ? own : ini_find_entry(figure, key), reader->error);
}

/* `section` is NULL for the panel of a file that describes none. */
static bool add_view(const struct reader *reader, const struct ini_section *section,
                     bool is_panel) {
    struct view *view = g_new0(struct view, 1);
    g_ptr_array_add(is_panel ? reader->figure_spec->panels : reader->figure_spec->tables, view);
    if (!read_view(reader, section, is_panel, view))
        return false;
    if (!view->beside)
        return true;
    struct reader of_paper = *reader;
    of_paper.context.measures = (const char *const *)view->beside->source->measures->pdata;
    return read_view(&of_paper, section, is_panel, view->beside) ||
           failure_within(reader->error, "in the published %s", view->beside_name);
}

void view_free(void *pointer) {
    struct view *view = pointer;
    g_clear_pointer(&view->beside, view_free);
    g_clear_pointer(&view->source, results_free);
    g_clear_pointer(&view->measures, g_array_unref);
    g_strfreev(view->cases);
    g_strfreev(view->phases);
    formula_free(view->x);
    formula_free(view->y);
    formula_free(view->expected);
    formula_free(view->expected_margin);
    view_clear_curves(view);
    csv_file_free(view->published);
    g_free(view);
}

static bool read_section(const struct reader *reader, const struct ini_section *section) {
    if (strcmp(section->kind, "figure") == 0 && *section->name)
        return failure(reader->error, "%s: [figure] takes no name; did you mean [panel %s]?",
                       section->origin, section->name);
    if (strcmp(section->kind, "panel") == 0)
        return add_view(reader, section, true);
    return strcmp(section->kind, "table") != 0 || add_view(reader, section, false);
}

struct figure_spec *figure_spec_read(const struct ini_file *experiment, const GPtrArray *measures,
                                     struct error *error) {
    struct figure_spec *figure_spec = g_new0(struct figure_spec, 1);
    figure_spec->panels = g_ptr_array_new_with_free_func(view_free);
    figure_spec->tables = g_ptr_array_new_with_free_func(view_free);
    struct reader reader = {{experiment, (const char *const *)measures->pdata}, figure_spec, error};
    const struct key_target own[] = {{figure_keys, figure_spec}, {0}};
    bool read = keys_store_defaults(own, &reader.context, error);
    for (unsigned i = 0; read && experiment && i < experiment->sections->len; i++)
        read = read_section(&reader, experiment->sections->pdata[i]);
    if (!read || (figure_spec->panels->len == 0 && !add_view(&reader, NULL, true))) {
        figure_spec_free(figure_spec);
        return NULL;
    }
    const struct ini_entry *title =
        ini_find_entry(ini_find_section(experiment, "experiment", ""), "title");
    if (!figure_spec->title && title && *title->value)
        figure_spec->title = title->value;
    if (!figure_spec->size_name)
        figure_spec->size_name = "size";
    return figure_spec;
}

void figure_spec_free(struct figure_spec *figure_spec) {
    g_ptr_array_unref(figure_spec->panels);
    g_ptr_array_unref(figure_spec->tables);
    g_strfreev(figure_spec->case_names);
    g_strfreev(figure_spec->series_names);
    g_strfreev(figure_spec->dashed);
    g_free(figure_spec);
}

unsigned figure_spec_place(const struct figure_spec *figure_spec, const char *name) {
    size_t length = strlen(name);
    for (unsigned i = 0; figure_spec->series_names && figure_spec->series_names[i]; i++)
        if (g_ascii_strncasecmp(figure_spec->series_names[i], name, length) == 0 &&
            figure_spec->series_names[i][length] == ':')
            return i;
    return G_MAXUINT;
}

const char *figure_spec_words(const struct figure_spec *figure_spec, const char *name) {
    unsigned place = figure_spec_place(figure_spec, name);
    const char *words =
        place == G_MAXUINT ? "" : figure_spec->series_names[place] + strlen(name) + 1;
    return *words ? words : NULL;
}

static unsigned divided_across(const GPtrArray *views) {
    unsigned across = 0;
    for (unsigned i = 0; i < views->len; i++) {
        const struct view *view = views->pdata[i];
        if (view->speed_up_over)
            across |= DIMENSION_BIT(BY_THREADS);
        if (view->growth)
            across |= view->along ? view->along : ~0U;
    }
    return across;
}

unsigned figure_spec_divides_across(const struct figure_spec *figure_spec) {
    return divided_across(figure_spec->panels) | divided_across(figure_spec->tables);
}
