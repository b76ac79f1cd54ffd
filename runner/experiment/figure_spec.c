#include "runner/experiment/figure_spec.h"

#include "runner/store/published.h"
#include "runner/text/suggest.h"
#include "runner/text/values.h"

#include <string.h>

#define MOST_COLUMNS 4

enum place {
    IN_FIGURE = 1, /* only there; [figure] also takes the keys of a panel, as defaults */
    IN_PANEL = 2,
    IN_TABLE = 4,
    IN_VIEW = IN_PANEL | IN_TABLE
};

struct key {
    const char *name;
    enum place place;
    enum {
        TEXT,
        LIST,
        CHOICE,
        FORMULA,
        FORMULA_LIST,
        CURVE_LIST,
        DIMENSION_LIST,
        COUNT,
        COLUMN_COUNT
    } type;
    size_t offset; /* into the figure_spec for IN_FIGURE, and else into the view */
    const char *const *choices;
};

static const char *const kinds[] = {"auto", "lines", "bars", "heat", NULL};
static const char *const scales[] = {"auto", "linear", "log", NULL};
static const char *const spreads[] = {"interval", "range", NULL};
static const char *const answers[] = {"no", "yes", NULL};
static const char *const series_kinds[] = {"structure", "case", NULL};
static const char *const directions[] = {"higher", "lower", NULL};

#define OF_FIGURE(field) offsetof(struct figure_spec, field)
#define OF_VIEW(field) offsetof(struct view, field)
_Static_assert(DIMENSION_BIT(BY_CASE) == 1, "the choice of series is stored as `folded`");
static const struct key keys[] = {
    {"title", IN_FIGURE, TEXT, OF_FIGURE(title), NULL},
    {"note", IN_FIGURE, TEXT, OF_FIGURE(note), NULL},
    {"size_name", IN_FIGURE, TEXT, OF_FIGURE(size_name), NULL},
    {"columns", IN_FIGURE, COLUMN_COUNT, OF_FIGURE(columns), NULL},
    {"title", IN_VIEW, TEXT, OF_VIEW(title), NULL},
    {"cases", IN_VIEW, LIST, OF_VIEW(cases), NULL},
    {"phases", IN_VIEW, LIST, OF_VIEW(phases), NULL},
    {"along", IN_VIEW, DIMENSION_LIST, OF_VIEW(along), NULL},
    {"y", IN_VIEW, FORMULA, OF_VIEW(y), NULL},
    {"y_label", IN_VIEW, TEXT, OF_VIEW(y_label), NULL},
    {"relative_to", IN_VIEW, TEXT, OF_VIEW(relative_to), NULL},
    {"speed_up_over", IN_VIEW, TEXT, OF_VIEW(speed_up_over), NULL},
    {"growth", IN_VIEW, CHOICE, OF_VIEW(growth), answers},
    {"series", IN_VIEW, CHOICE, OF_VIEW(folded), series_kinds},
    {"measures", IN_VIEW, FORMULA_LIST, OF_VIEW(measures), NULL},
    {"beside", IN_VIEW, TEXT, OF_VIEW(beside_name), NULL},
    {"published", IN_VIEW, TEXT, OF_VIEW(published_name), NULL},
    {"expected", IN_VIEW, FORMULA, OF_VIEW(expected), NULL},
    {"expected_margin", IN_VIEW, FORMULA, OF_VIEW(expected_margin), NULL},
    {"curves", IN_VIEW, CURVE_LIST, 0, NULL},
    {"fit_from", IN_VIEW, COUNT, OF_VIEW(fit_from), NULL},
    {"spread", IN_VIEW, CHOICE, OF_VIEW(spread), spreads},
    {"kind", IN_PANEL, CHOICE, OF_VIEW(kind), kinds},
    {"x", IN_PANEL, FORMULA, OF_VIEW(x), NULL},
    {"x_label", IN_PANEL, TEXT, OF_VIEW(x_label), NULL},
    {"x_scale", IN_PANEL, CHOICE, OF_VIEW(x_scale), scales},
    {"y_scale", IN_PANEL, CHOICE, OF_VIEW(y_scale), scales},
    {"own_axes", IN_PANEL, CHOICE, OF_VIEW(own_axes), answers},
    {"better", IN_PANEL, CHOICE, OF_VIEW(better), directions},
};

struct reader {
    const struct ini_file *file;
    const char *const *measures;
    struct figure_spec *figure_spec;
    struct error *error;
};

static const struct key *find_key(const char *name, unsigned places, struct error *error) {
    const char *known[G_N_ELEMENTS(keys) + 1] = {NULL};
    size_t count = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (!(keys[i].place & places))
            continue;
        if (strcmp(keys[i].name, name) == 0)
            return &keys[i];
        if (!g_strv_contains(known, keys[i].name))
            known[count++] = keys[i].name;
    }
    fail_unknown(error, "key", name, known);
    return NULL;
}

static bool parse_dimensions(const char *text, unsigned *bits, struct error *error) {
    const char *choices[DIMENSIONS] = {NULL};
    memcpy(choices, dimension_names, BY_STRUCTURE * sizeof *choices);
    *bits = DIMENSION_BIT(BY_REPEAT);
    return g_ascii_strcasecmp(text, "repeat") == 0 || parse_choices(text, choices, bits, error);
}

static bool parse_formulas(const struct reader *reader, const char *text, GPtrArray **formulas) {
    g_clear_pointer(formulas, g_ptr_array_unref);
    *formulas = g_ptr_array_new_with_free_func((GDestroyNotify)formula_free);
    g_auto(GStrv) items = parse_list(text, reader->error);
    for (size_t i = 0; items && items[i]; i++) {
        struct formula *formula = formula_parse(items[i], reader->measures, reader->error);
        if (!formula)
            return false;
        g_ptr_array_add(*formulas, formula);
    }
    return items != NULL;
}

static void clear_curves(struct view *view) {
    for (; view->curve_count > 0; view->curve_count--) {
        g_free(view->curves[view->curve_count - 1].name);
        formula_free(view->curves[view->curve_count - 1].formula);
    }
}

/* Each is "NAME: FORMULA", or a formula that is its own name. */
static bool parse_curves(const struct reader *reader, const char *text, struct view *view) {
    clear_curves(view);
    g_auto(GStrv) items = parse_list(text, reader->error);
    for (size_t i = 0; items && items[i]; i++) {
        if (i == MOST_CURVES)
            return failure(reader->error, "there is room for %d curves", MOST_CURVES);
        const char *colon = strrchr(items[i], ':');
        struct formula *formula =
            formula_parse(colon ? colon + 1 : items[i], reader->measures, reader->error);
        if (!formula)
            return false;
        char *name = g_strndup(items[i], colon ? (size_t)(colon - items[i]) : strlen(items[i]));
        view->curves[view->curve_count++] = (struct curve){g_strstrip(name), formula};
    }
    return items != NULL;
}

static bool store(const struct reader *reader, const struct key *key, const char *text,
                  void *field) {
    struct error *error = reader->error;
    switch (key->type) {
    case TEXT:
        *(const char **)field = *text ? text : NULL;
        return true;
    case LIST:
        g_strfreev(*(char ***)field);
        return (*(char ***)field = parse_list(text, error)) != NULL;
    case CHOICE:
        return parse_choice(text, key->choices, field, error);
    case FORMULA:
        formula_free(*(struct formula **)field);
        *(struct formula **)field = formula_parse(text, reader->measures, error);
        return *(struct formula **)field != NULL;
    case FORMULA_LIST:
        return parse_formulas(reader, text, field);
    case CURVE_LIST:
        return parse_curves(reader, text, field);
    case COUNT:
        return parse_count(text, 1, UINT64_MAX, field, error);
    case DIMENSION_LIST:
        return parse_dimensions(text, field, error);
    default: {
        uint64_t count = 0;
        bool parsed = parse_count(text, 1, MOST_COLUMNS, &count, error);
        *(unsigned *)field = (unsigned)count;
        return parsed;
    }
    }
}

static bool apply(const struct reader *reader, const struct ini_section *section, unsigned places,
                  struct view *view) {
    for (unsigned i = 0; section && i < section->entries->len; i++) {
        const struct ini_entry *entry = section->entries->pdata[i];
        const struct key *key = find_key(entry->key, places, reader->error);
        char *owner = key && key->place == IN_FIGURE ? (char *)reader->figure_spec : (char *)view;
        if (!key || !store(reader, key, entry->value, owner + key->offset))
            return ini_blame(entry, reader->error);
    }
    return true;
}

static bool check_cases(const struct reader *reader, const struct view *view) {
    g_autoptr(GPtrArray) names = ini_section_names(reader->file, "case");
    if (names->len == 0)
        g_ptr_array_add(names, "default");
    g_ptr_array_add(names, NULL);
    const char *const *known = (const char *const *)names->pdata;
    unsigned place;
    for (char **name = view->cases; *name; name++)
        if (!parse_choice(*name, known, &place, reader->error))
            return fail_unknown(reader->error, "case", *name, known);
    return true;
}

static void fill_defaults(const struct reader *reader, struct view *view) {
    if (!view->phases)
        view->phases = g_strsplit("all", ",", -1);
    if (view->measures && !view->y_label)
        view->y_label = "Value";
    if (!view->y) {
        bool memory = g_strv_contains(reader->measures, "bytes_per_key");
        view->y = formula_parse(memory ? "bytes_per_key" : "ops_per_second / 1e6", reader->measures,
                                reader->error);
        if (!view->y_label)
            view->y_label = memory ? "Memory (bytes per key)" : "Throughput (million operations/s)";
    }
    if (!view->y_label)
        view->y_label = view->y->text;
    /* "x = threads" is another way to write "along = threads". */
    for (int by = BY_SIZE; by <= BY_THREADS && view->x; by++) {
        if (g_ascii_strcasecmp(view->x->text, dimension_names[by]) != 0 ||
            view->along & ~DIMENSION_BIT(by))
            continue;
        view->along = DIMENSION_BIT(by);
        g_clear_pointer(&view->x, formula_free);
    }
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
    if (view->kind == KIND_LINES && view->along && !numeric && !view->x) {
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
        (view->folded || view->measures || view->speed_up_over || view->growth)) {
        error_set(error, "this excludes 'series = case', 'measures', 'speed_up_over' and 'growth'");
        return "relative_to";
    }
    if (view->published_name && (view->beside_name || view->speed_up_over || view->growth)) {
        error_set(error, "this excludes 'beside', 'speed_up_over' and 'growth'");
        return "published";
    }
    if (!view->published_name)
        return NULL;
    if (strcasestr(view->y->text, "second") && !view->relative_to) {
        error_set(error, "times from another machine compare only as ratios; add 'relative_to'");
        return "published";
    }
    view->published = published_read(view->published_name, view->y->text, error);
    return view->published ? NULL : "published";
}

static bool read_view(const struct reader *reader, const struct ini_section *section,
                      enum place place, struct view *view) {
    view->name = section ? section->name : "";
    const struct ini_section *figure =
        place == IN_PANEL ? ini_find_section(reader->file, "figure", "") : NULL;
    if (!apply(reader, figure, IN_FIGURE | IN_PANEL, view) || !apply(reader, section, place, view))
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
                     enum place place) {
    struct view *view = g_new0(struct view, 1);
    g_ptr_array_add(place == IN_PANEL ? reader->figure_spec->panels : reader->figure_spec->tables,
                    view);
    if (!read_view(reader, section, place, view))
        return false;
    if (!view->beside)
        return true;
    struct reader of_paper = *reader;
    of_paper.measures = (const char *const *)view->beside->source->measures->pdata;
    return read_view(&of_paper, section, place, view->beside) ||
           failure_within(reader->error, "in the published %s", view->beside_name);
}

static void view_free(void *pointer) {
    struct view *view = pointer;
    g_clear_pointer(&view->beside, view_free);
    g_clear_pointer(&view->source, results_free);
    g_clear_pointer(&view->measures, g_ptr_array_unref);
    g_strfreev(view->cases);
    g_strfreev(view->phases);
    formula_free(view->x);
    formula_free(view->y);
    formula_free(view->expected);
    formula_free(view->expected_margin);
    clear_curves(view);
    csv_file_free(view->published);
    g_free(view);
}

static bool read_section(const struct reader *reader, const struct ini_section *section) {
    if (strcmp(section->kind, "figure") == 0 && *section->name)
        return failure(reader->error, "%s: [figure] takes no name; did you mean [panel %s]?",
                       section->origin, section->name);
    if (strcmp(section->kind, "panel") == 0)
        return add_view(reader, section, IN_PANEL);
    return strcmp(section->kind, "table") != 0 || add_view(reader, section, IN_TABLE);
}

struct figure_spec *figure_spec_read(const struct ini_file *experiment, const GPtrArray *measures,
                                     struct error *error) {
    struct figure_spec *figure_spec = g_new0(struct figure_spec, 1);
    figure_spec->panels = g_ptr_array_new_with_free_func(view_free);
    figure_spec->tables = g_ptr_array_new_with_free_func(view_free);
    struct reader reader = {experiment, (const char *const *)measures->pdata, figure_spec, error};
    bool read = true;
    for (unsigned i = 0; read && experiment && i < experiment->sections->len; i++)
        read = read_section(&reader, experiment->sections->pdata[i]);
    if (!read || (figure_spec->panels->len == 0 && !add_view(&reader, NULL, IN_PANEL))) {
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
    g_free(figure_spec);
}
