#include "runner/views/labels.h"

#include "runner/views/pooling.h"
#include "runner/views/wording.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* No measurement here is good for more. */
#define SIGNIFICANT_DIGITS 3
/* 9.999 is shown as 10.0, so it counts as of the next power of ten. */
#define ROUNDING_UP 1.0005
/* A picosecond in seconds. */
#define MOST_DECIMALS 12
/* Longer ticks would crowd an axis. */
#define LEAST_TICK_WITH_PREFIX 1e5
/* Minutes and hours are used from 2 on, since "1 min" would be too coarse. */
#define MINUTE 60
#define HOUR 3600
/* A smaller one would be shown as 0.00. */
#define LEAST_MARGIN_SHOWN 0.005
/* A character on either side of the ellipsis. */
#define SHORTEST_LABEL 3

/* Up to this share of the mean, an interval on logarithms is nearly as long below as above. */
#define MOST_EVEN_MARGIN 0.1

void label_join(GString *list, const char *separator, const char *text) {
    g_string_append(list, list->len && *text ? separator : "");
    g_string_append(list, text);
}

char *label_group_thousands(const char *number) {
    GString *text = g_string_new(number);
    size_t start = *number == '-';
    for (size_t end = start + strspn(number + start, "0123456789"); end > start + 3; end -= 3)
        g_string_insert_c(text, (gssize)end - 3, ',');
    return g_string_free(text, false);
}

static int decimals_for(double number) {
    if (number == 0)
        return 0;
    double decimals = SIGNIFICANT_DIGITS - 1 - floor(log10(fabs(number) * ROUNDING_UP));
    return (int)CLAMP(decimals, 0, MOST_DECIMALS);
}

static char *with_decimals(double number, int decimals) {
    if (!isfinite(number))
        return g_strdup(NO_VALUE);
    g_autofree char *plain = g_strdup_printf("%.*f", decimals, number);
    return label_group_thousands(plain);
}

char *label_number(double number) {
    return with_decimals(number, isfinite(number) ? decimals_for(number) : 0);
}

char *label_tick(double number, double greatest) {
    static const char *const prefixes[] = {"", "k", "M", "G", "T", "P", "E"};
    if (greatest < LEAST_TICK_WITH_PREFIX) {
        g_autofree char *plain = g_strdup_printf("%.6g", number);
        return label_group_thousands(plain);
    }
    size_t prefix = 0;
    for (; fabs(number) >= 1000 && prefix + 1 < G_N_ELEMENTS(prefixes); prefix++)
        number /= 1000;
    return g_strdup_printf("%.6g%s", number, prefixes[prefix]);
}

char *label_cell(const struct grid *grid, const struct cell *cell) {
    g_autofree char *mean = label_number(cell->y.mean);
    if (isnan(cell->low))
        return g_steal_pointer(&mean);
    if (grid_shows_range(grid, cell)) {
        bool whole = cell->low == floor(cell->low) && cell->high == floor(cell->high);
        g_autofree char *low = with_decimals(cell->low, whole ? 0 : decimals_for(cell->y.mean));
        g_autofree char *high = with_decimals(cell->high, whole ? 0 : decimals_for(cell->y.mean));
        return g_strdup_printf("%s (%s–%s)", mean, low, high);
    }
    bool is_ratio = grid->baseline || grid->reference || grid->view->growth;
    if (cell->y.estimate.relative &&
        (is_ratio || estimate_margin(cell->y.estimate) > MOST_EVEN_MARGIN * cell->y.mean))
        return label_estimate(cell->y.mean, cell->low, cell->high);
    g_autofree char *margin =
        with_decimals(estimate_margin(cell->y.estimate), decimals_for(cell->y.mean));
    return g_strdup_printf("%s ± %s", mean, margin);
}

char *label_estimate(double value, double low, double high) {
    g_autofree char *centre = label_number(value);
    if (!(low < high))
        return g_steal_pointer(&centre);
    /* An end above 0 must not read as 0. */
    int decimals = low > 0 ? MAX(decimals_for(value), decimals_for(low) - 2) : decimals_for(value);
    g_autofree char *from = with_decimals(low, decimals);
    g_autofree char *to = with_decimals(high, decimals_for(value));
    return g_strdup_printf("%s (%s to %s)", centre, from, to);
}

char *label_duration(double seconds) {
    if (seconds < 2 * MINUTE)
        return g_strdup_printf("%.0f s", ceil(seconds));
    return seconds < 2 * HOUR ? g_strdup_printf("%.0f min", seconds / MINUTE)
                              : g_strdup_printf("%.1f h", seconds / HOUR);
}

char *label_exponent(const struct grid *grid, unsigned structure) {
    struct estimate exponent = grid_exponent(grid, structure);
    double margin = estimate_margin(exponent);
    return margin >= LEAST_MARGIN_SHOWN ? g_strdup_printf("%.2f ± %.2f", exponent.value, margin)
                                        : with_decimals(exponent.value, 2);
}

char *label_fit(const struct grid *grid) {
    g_autofree char *least = with_decimals((double)grid->view->fit_from, 0);
    return g_strdup_printf("exponent from %s on", least);
}

char *label_published(struct published_value published) {
    if (isnan(published.low) || isnan(published.high))
        return label_number(published.value);
    if (isnan(published.value))
        return g_strdup_printf("%.3g–%.3g", published.low, published.high);
    return g_strdup_printf("%.3g (%.3g–%.3g)", published.value, published.low, published.high);
}

const char *label_dimension(const struct experiment_view *experiment_view, enum dimension by) {
    return by == BY_SIZE ? experiment_view->figure_spec->size_name : dimension_name(by);
}

static const char *words_for_case(const struct experiment_view *experiment_view, const char *name) {
    for (char **item = experiment_view->figure_spec->case_names; item && *item; item++)
        if (g_str_has_prefix(*item, name) && (*item)[strlen(name)] == ':')
            return *item + strlen(name) + 1;
    return name;
}

char *label_series(const struct experiment_view *experiment_view, const char *series) {
    g_auto(GStrv) halves = g_strsplit(series, SERIES_JOINT, 2);
    if (!halves[0])
        return g_strdup(series);
    const char *words = figure_spec_words(experiment_view->figure_spec, halves[0]);
    const char *mark = g_hash_table_lookup(experiment_view->marks, halves[0]);
    GString *text = g_string_new(words ? words : halves[0]);
    if (mark && !words)
        g_string_append_printf(text, " (%s)", mark);
    if (halves[1]) {
        words = figure_spec_words(experiment_view->figure_spec, halves[1]);
        g_string_append_printf(text, "%s%s", SERIES_JOINT,
                               words ? words : words_for_case(experiment_view, halves[1]));
    }
    return g_string_free(text, false);
}

const char *label_structure(const struct grid *grid, const char *structure) {
    const char *words = figure_spec_words(grid->view->figure_spec, structure);
    return words ? words : structure;
}

char *label_value(const struct experiment_view *experiment_view,
                  const struct configuration *configuration, enum dimension by) {
    const char *value = configuration->value[by];
    if (by == BY_CASE)
        return g_strdup(words_for_case(experiment_view, value));
    bool marked = by == BY_THREADS && configuration->oversubscribed;
    return by == BY_SIZE ? label_group_thousands(value)
                         : g_strconcat(value, marked ? OVERSUBSCRIBED_MARK : "", NULL);
}

char *label_configuration(const struct experiment_view *experiment_view,
                          const struct configuration *configuration, unsigned dimensions) {
    GString *text = g_string_new("");
    for (int by = 0; by < DIMENSIONS; by++) {
        const char *raw = configuration->value[by];
        if (!(dimensions & DIMENSION_BIT(by)) || !*raw)
            continue;
        g_autofree char *value = label_value(experiment_view, configuration, by);
        bool is_plural =
            by == BY_SIZE && g_str_has_suffix(label_dimension(experiment_view, by), "s");
        g_string_append(text, text->len ? ", " : "");
        if (by == BY_THREADS)
            g_string_append_printf(text, "%s thread%s%s", raw, strcmp(raw, "1") != 0 ? "s" : "",
                                   value + strlen(raw));
        else if (is_plural && strcmp(raw, "1") == 0)
            g_string_append(text, "size 1");
        else if (is_plural)
            g_string_append_printf(text, "%s %s", value, label_dimension(experiment_view, by));
        else if (by == BY_SIZE)
            g_string_append_printf(text, "%s %s", label_dimension(experiment_view, by), value);
        else
            g_string_append(text, value);
    }
    return g_string_free(text, false);
}

char *label_position(const struct experiment_view *experiment_view, const struct grid *grid,
                     unsigned position) {
    const struct configuration *configuration = grid->positions->pdata[position];
    if (grid->along == DIMENSION_BIT(BY_REPEAT))
        return g_strdup_printf("%.0f", grid_any_cell(grid, position)->x);
    if (grid->along == DIMENSION_BIT(BY_MEASURE))
        return g_strdup(g_array_index(grid->view->measures, struct curve,
                                      (size_t)grid_any_cell(grid, position)->x)
                            .name);
    if (grid->along == DIMENSION_BIT(BY_CASE) &&
        strcmp(configuration->value[BY_CASE], "default") == 0)
        return g_strdup("all trials");
    for (int by = 0; by < DIMENSIONS; by++)
        if (grid->along == DIMENSION_BIT(by))
            return label_value(experiment_view, configuration, by);
    return label_configuration(experiment_view, configuration, grid->along);
}

unsigned label_varying_dimensions(const struct results *results) {
    unsigned dimensions = 0;
    for (int by = 0; by < BY_STRUCTURE; by++)
        if (results->values[by]->len > 1)
            dimensions |= DIMENSION_BIT(by);
    return dimensions;
}

char *label_grid(const struct experiment_view *experiment_view, const struct grid *grid) {
    const struct view *view = grid->view;
    const struct configuration *sample = grid->positions->pdata[0];
    unsigned dimensions =
        label_varying_dimensions(view->source ? view->source : experiment_view->results);
    /* The figure's heading gives our size and threads, which need not be the paper's. */
    if (view->source)
        dimensions |= DIMENSION_BIT(BY_SIZE) | DIMENSION_BIT(BY_THREADS);
    dimensions &= ~(grid->along | view->folded);
    if (strcmp(sample->value[BY_PHASE], "all") == 0 && !view->phases[1])
        dimensions &= ~DIMENSION_BIT(BY_PHASE);
    if (view->title && view->cases && !view->cases[1])
        dimensions &= ~DIMENSION_BIT(BY_CASE);
    g_autofree char *apart = label_configuration(experiment_view, sample, dimensions);
    GString *text = g_string_new(view->source ? "Published" : view->title);
    label_join(text, ": ", apart);
    /* A case's name stays as its author wrote it. */
    if (!view->title && !(dimensions & DIMENSION_BIT(BY_CASE)))
        text->str[0] = g_ascii_toupper(text->str[0]);
    if (results_state(grid->results) && grid->results->state > 0)
        g_string_append_printf(text, "%s %s", text->len ? ", with" : "With",
                               results_state(grid->results)->name);
    return g_string_free(text, false);
}

char *label_along(const struct experiment_view *experiment_view, const struct grid *grid) {
    if (grid->view->x_label && !grid->view->x)
        return g_strdup(grid->view->x_label);
    GString *text = g_string_new(grid->along == DIMENSION_BIT(BY_REPEAT) ? "repeat" : "");
    if (grid->along == DIMENSION_BIT(BY_MEASURE))
        g_string_append(text, "measure");
    for (int by = 0; by < DIMENSIONS; by++)
        if (grid->along & DIMENSION_BIT(by))
            label_join(text, ", ", label_dimension(experiment_view, by));
    text->str[0] = g_ascii_toupper(text->str[0]);
    return g_string_free(text, false);
}

char *label_x(const struct experiment_view *experiment_view, const struct grid *grid) {
    const struct view *view = grid->view;
    if (!view->x || grid->kind != KIND_LINES)
        return label_along(experiment_view, grid);
    return g_strdup(view->x_label ? view->x_label : view->x->text);
}

char *label_y(const struct grid *grid) {
    const char *label = grid->view->y_label;
    if (grid->reference)
        return g_strconcat("Speed-up over ", label_structure(grid, grid->reference), NULL);
    if (!grid->baseline)
        return g_strdup(label);
    /* A ratio has no unit. */
    const char *unit = g_str_has_suffix(label, ")") ? g_strrstr(label, " (") : NULL;
    int length = (int)(unit ? (size_t)(unit - label) : strlen(label));
    return g_strdup_printf("%.*s relative to %s", length, label,
                           label_structure(grid, grid->baseline));
}

char *label_machine(const struct results *results) {
    const struct recorded_machine *machine = &results->machine;
    const char *name = machine->name;
    if (!name)
        name = results->csv->rows ? cell_in(results->csv, 0, COLUMN_MACHINE) : "";
    GString *text = g_string_new(name);
    if (machine->model && strcmp(machine->model, name) != 0)
        label_join(text, ": ", machine->model);
    if (text->len == 0)
        g_string_append(text, "unknown machine");
    if (machine->allowed > 0)
        g_string_append_printf(text, ", %g processor%s", machine->allowed,
                               machine->allowed == 1 ? "" : "s");
    if (machine->quota < machine->allowed)
        g_string_append_printf(text, " with a quota of %g", machine->quota);
    return g_string_free(text, false);
}

/* The words of `parameters` that the measured configurations from `start` up to `end` share. */
static char **shared_parameters(const struct results *results, unsigned start, unsigned end) {
    char **shared = NULL;
    for (unsigned i = start; i < end; i++) {
        const struct configuration *each = results->configurations->pdata[i];
        if (each->rows->len == 0)
            continue;
        unsigned row = g_array_index(each->rows, unsigned, 0);
        g_auto(GStrv) words = g_strsplit(cell_in(results->csv, row, COLUMN_PARAMETERS), " ", -1);
        if (!shared)
            shared = g_strdupv(words);
        for (char **word = shared; *word; word++)
            if (!g_strv_contains((const char *const *)words, *word))
                **word = '\0';
    }
    return shared ? shared : g_strsplit("", " ", -1);
}

static void join_setting(GString *list, const struct results *results, const char *assignment) {
    g_autofree char *words = wording_of_setting(results, assignment);
    label_join(list, ", ", words);
}

char *label_setting(const struct experiment_view *experiment_view) {
    const struct results *results = results_in_state(experiment_view->results, ACROSS_STATES);
    if (results->configurations->len == 0)
        return g_strdup("");
    const struct configuration *sample = results->configurations->pdata[0];
    for (unsigned i = 1; i < results->configurations->len && sample->rows->len == 0; i++)
        sample = results->configurations->pdata[i];
    unsigned fixed =
        ~label_varying_dimensions(results) & (DIMENSION_BIT(BY_SIZE) | DIMENSION_BIT(BY_THREADS));
    g_autofree char *dimensions = label_configuration(experiment_view, sample, fixed);
    GString *text = g_string_new(dimensions);
    g_auto(GStrv) parameters = shared_parameters(results, 0, results->configurations->len);
    for (char **word = parameters; *word; word++)
        join_setting(text, results, *word);
    return g_string_free(text, false);
}

char *label_cases(const struct experiment_view *experiment_view) {
    const struct results *results = results_in_state(experiment_view->results, ACROSS_STATES);
    g_auto(GStrv) everywhere = shared_parameters(results, 0, results->configurations->len);
    g_autoptr(GHashTable) told = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    GString *text = g_string_new("");
    struct configuration *const *all = (struct configuration **)results->configurations->pdata;
    for (unsigned start = 0, end = 0; start < results->configurations->len; start = end) {
        while (end < results->configurations->len &&
               all[end]->rank[BY_CASE] == all[start]->rank[BY_CASE])
            end++;
        const char *name = all[start]->value[BY_CASE];
        g_auto(GStrv) words = shared_parameters(results, start, end);
        g_autoptr(GString) own = g_string_new("");
        for (char **word = words; *word; word++)
            if (!g_strv_contains((const char *const *)everywhere, *word))
                join_setting(own, results, *word);
        g_autofree char *entry =
            g_strdup_printf("%s: %s", words_for_case(experiment_view, name), own->str);
        if (own->len && g_hash_table_add(told, g_strdup(entry)))
            g_string_append_printf(text, "%s%s", text->len ? "; " : "Cases. ", entry);
    }
    return g_string_free(g_string_append(text, text->len ? "." : ""), false);
}

/* What the cells of some grids are. */
struct shown {
    size_t fewest, most; /* repeats */
    bool means, intervals, ranges, whiskers, without_drift, only_common, ratios;
    unsigned pooling;
    const struct state *only_state; /* of the run; where it has several, a caveat names them */
};

static void note_shown(struct shown *shown, const struct grid *grid, bool drawn) {
    shown->whiskers |= drawn && grid->kind != KIND_HEAT;
    shown->without_drift |= grid->without_drift && !(drawn && grid->kind == KIND_HEAT);
    const struct state *state = results_state(grid->results);
    if (state && state->kind == STATE_STEADY && grid->results->states->len == 1)
        shown->only_state = state;
    shown->only_common |= grid->only_common_repeats;
    for (size_t i = 0; i < (size_t)grid->positions->len * grid->structures->len; i++) {
        const struct cell *cell = &grid->cells[i];
        if (cell->y.count == 0)
            continue;
        shown->fewest = MIN(shown->fewest, cell->y.count);
        shown->most = MAX(shown->most, cell->y.count);
        shown->pooling |= cell->pooling;
        shown->means |= !cell->pooling;
        shown->ratios |=
            !cell->pooling && (grid->baseline || grid->reference || grid->view->growth);
        if (!(cell->pooling & ~(unsigned)POOLED_PERCENTILE) || grid->view->spread == SPREAD_RANGE)
            *(grid->view->spread == SPREAD_RANGE ? &shown->ranges : &shown->intervals) = true;
    }
}

static char *end_with_state(GString *text, const struct shown *shown) {
    if (shown->only_state && text->len)
        g_string_append_printf(text, " All with %s.", shown->only_state->name);
    return g_string_free(text, false);
}

char *label_statistic(const GPtrArray *grids, bool drawn) {
    struct shown shown = {.fewest = SIZE_MAX};
    for (unsigned i = 0; i < grids->len; i++) {
        const struct grid *grid = grids->pdata[i];
        if (!grid->view->source && grid->along != DIMENSION_BIT(BY_REPEAT))
            note_shown(&shown, grid, drawn);
    }
    if (shown.most <= 1)
        return end_with_state(
            g_string_new(shown.most ? "One repeat, so there is no interval." : ""), &shown);
    GString *text = g_string_new(shown.means ? "Means of " : "From ");
    if (shown.fewest < shown.most)
        g_string_append_printf(text, "%zu to ", shown.fewest);
    g_string_append_printf(text, "%zu repeats", shown.most);
    if (shown.intervals || shown.ranges)
        g_string_append_printf(text, ", with %s%s%s%s%s", shown.whiskers ? "whiskers for " : "",
                               shown.intervals ? "95% confidence intervals (Student's t)" : "",
                               shown.intervals && shown.ranges ? " or, where marked, " : "",
                               shown.ranges ? "the range from the least to the greatest" : "",
                               shown.fewest == 1 ? "; one repeat has no interval" : "");
    g_string_append_c(text, '.');
    const struct {
        bool applies;
        const char *sentence;
    } notes[] = {
        {shown.without_drift,
         "They are for comparing the structures at one point: any drift of the "
         "machine that those shared is left out. summary.csv includes it."},
        {shown.only_common, "Repeats that only some structures at a point have are left out here; "
                            "summary.csv has all."},
        {shown.ratios, "Ratios are taken repeat by repeat where the rows allow."},
        {shown.pooling & POOLED_PERCENTILE,
         "A percentile is that of all repeats' sampled calls together."},
        {shown.pooling & POOLING_IMPOSSIBLE,
         "Rows without a histogram cannot be pooled: their percentile is the middle repeat's, with "
         "the range from the least to the greatest."},
        {shown.pooling & POOLED_GREATEST,
         "The longest call is that of all repeats, and has no interval."}};
    for (size_t i = 0; i < G_N_ELEMENTS(notes); i++)
        label_join(text, " ", notes[i].applies ? notes[i].sentence : "");
    return end_with_state(text, &shown);
}

char **label_wrap(const char *text, unsigned width) {
    GPtrArray *lines = g_ptr_array_new();
    while (*text) {
        const char *end = text, *space = NULL;
        for (unsigned count = 0; *end && count < MAX(width, 1); count++) {
            end = g_utf8_next_char(end);
            space = *end == ' ' ? end : space;
        }
        end = *end && space ? space : end;
        g_ptr_array_add(lines, g_strndup(text, (size_t)(end - text)));
        text = end + strspn(end, " ");
    }
    g_ptr_array_add(lines, NULL);
    return (char **)g_ptr_array_free(lines, false);
}

char *label_shorten(const char *text, unsigned width) {
    long length = g_utf8_strlen(text, -1);
    if (length <= MAX((long)width, SHORTEST_LABEL))
        return g_strdup(text);
    long kept = MAX((long)width, SHORTEST_LABEL) - 1;
    g_autofree char *start = g_utf8_substring(text, 0, kept / 2);
    return g_strconcat(start, "…", g_utf8_offset_to_pointer(text, length - (kept - kept / 2)),
                       NULL);
}

char **label_in_two_lines(const char *text, unsigned width) {
    const char *rest = NULL, *each = text;
    for (unsigned count = 0; *each && count < width; count++, each = g_utf8_next_char(each))
        rest = *each == '-' || *each == ' ' ? each + 1 : rest;
    char **lines = g_new0(char *, 3);
    bool breaks = *each && rest;
    lines[0] = breaks ? g_strndup(text, (size_t)(rest - text)) : label_shorten(text, width);
    lines[1] = breaks ? label_shorten(rest, width) : NULL;
    return lines;
}
