#include "runner/gnuplot/chart.h"

#include "runner/gnuplot/axis.h"
#include "runner/gnuplot/chart_key.h"
#include "runner/gnuplot/overlay.h"
#include "runner/views/labels.h"

#include <math.h>

#define LEFT_MARGIN 80
#define PRINTED_LEFT_MARGIN 70
#define LABEL_LINE (LINE_HEIGHT - 2)
#define RIGHT_MARGIN 16
#define BOTTOM_MARGIN 48
#define MARKER_ROW 14   /* under bars */
#define FULL_MARKER 7   /* under a narrower bar it shrinks */
#define LEAST_MARKER 5  /* under a narrower bar there is none */
#define GROUP_SHARE 0.8 /* of the distance between groups of bars */
#define WIDEST_BAR 56
#define LONG_WHISKER 0.4 /* as a share of the mean */
#define STEP_ASIDE 4
#define MOST_ASIDE 20 /* for all lines together */
#define MOST_LOG_THREAD_TICKS 12
#define MOST_MARKERS 40          /* on one line */
#define LEAST_ROOM_BELOW_KEY 0.5 /* as a share of the frame */
#define X_TICK_ROOM 64
#define Y_TICK_ROOM 32
#define STRIP_SHARE 0.2                    /* of the x axis, for published values */
#define BAR_SHARE 0.9                      /* of its place in the group */
#define GROUP_LABEL_ROOM (4.0 * TEXT_SIZE) /* with less, only some groups are named */

struct chart {
    struct script *script;
    const struct grid *grid;
    struct box frame;
    struct axis x, y;
    double bar_width;  /* along the x axis, where groups of bars are 1 apart */
    double room_aside; /* NAN if lines stay in their places */
};

static void fit_values(struct axis *axis, const struct grid *grid) {
    for (size_t i = 0; i < (size_t)grid->positions->len * grid->structures->len; i++) {
        const struct cell *cell = &grid->cells[i];
        double shown[] = {cell->y.mean, cell->expected, cell->published.value, cell->published.low,
                          cell->published.high};
        double around[] = {cell->low, cell->high, cell->expected - cell->expected_margin,
                           cell->expected + cell->expected_margin};
        for (size_t j = 0; j < G_N_ELEMENTS(shown); j++)
            axis_include(axis, shown[j]);
        for (size_t j = 0; j < G_N_ELEMENTS(around); j++)
            axis_make_room(axis, around[j]);
        for (unsigned j = 0; j < grid->view->curve_count; j++)
            if (cell->curves[j] > 0 || grid->view->y_scale != SCALE_LOG)
                axis_include(axis, cell->curves[j]);
    }
}

static double x_at(const struct axis *axis, double fraction) {
    return axis->logarithmic ? axis->low * pow(axis->high / axis->low, fraction)
                             : axis->low + (axis->high - axis->low) * fraction;
}

/* The panels of one view share their y axis, so that heights compare across them. */
static struct axis fit_y(const struct experiment_view *experiment_view, const struct grid *grid,
                         double height) {
    struct axis axis = axis_empty();
    double below_key = NAN;
    for (unsigned i = 0; i < experiment_view->panels->len; i++) {
        const struct grid *sibling = experiment_view->panels->pdata[i];
        if (grid->view->own_axes ? sibling != grid : sibling->view != grid->view)
            continue;
        fit_values(&axis, sibling);
        below_key = fmax(below_key, chart_key_greatest_below(sibling));
    }
    axis_settle(&axis, grid->view->y_scale, grid->kind == KIND_BARS || !grid->view->expected);
    if (axis.logarithmic && grid->view->y_from)
        axis.low = fmin(axis.low, (double)grid->view->y_from);
    double room = fmax(1 - chart_key_height(grid) / height, LEAST_ROOM_BELOW_KEY);
    if (room < 1 && axis_fraction(&axis, below_key) > room)
        axis.high = x_at(&axis, axis_fraction(&axis, below_key) / room);
    return axis;
}

static void set_axis(struct script *script, char name, const struct axis *axis,
                     const GArray *ticks) {
    script_say(script, "set %crange [%.9g:%.9g]\n", name, axis->low, axis->high);
    if (axis->logarithmic)
        script_say(script, "set logscale %c\n", name);
    script_say(script, "set %ctics (", name);
    for (unsigned i = 0; ticks && i < ticks->len; i++) {
        g_autofree char *label = label_tick(g_array_index(ticks, double, i), axis->high);
        script_say(script, "%s'%s' %.9g", i ? ", " : "", label, g_array_index(ticks, double, i));
    }
    script_say(script, "%s)\n", ticks && ticks->len ? "" : "'' -1");
}

static double page_x(const struct chart *chart, double x) {
    return chart->frame.left + chart->frame.width * axis_fraction(&chart->x, x);
}

/* Thread counts are whole, so their ticks are the counts measured, as far as there is room. */
static GArray *thread_ticks(const struct chart *chart) {
    GArray *ticks = g_array_new(false, false, sizeof(double));
    double previous = INFINITY;
    for (unsigned position = chart->grid->positions->len; position-- > 0;) {
        double x = grid_any_cell(chart->grid, position)->x;
        if (!(previous - page_x(chart, x) >= (x < 10 ? 1.5 : 2.4) * TEXT_SIZE))
            continue;
        g_array_prepend_val(ticks, x);
        previous = page_x(chart, x);
    }
    return ticks;
}

static void shade_oversubscription(const struct chart *chart) {
    const struct grid *grid = chart->grid;
    for (unsigned position = 0; position < grid->positions->len; position++) {
        const struct configuration *here = grid->positions->pdata[position];
        if (!here->oversubscribed)
            continue;
        double edge = fmax(here->processors, chart->x.low);
        if (position > 0)
            edge = fmax(edge, grid_any_cell(grid, position - 1)->x);
        script_say(chart->script,
                   "set object rectangle from first %.9g, graph 0 to graph 1, 1 behind "
                   "fillcolor rgb shade fillstyle solid noborder\n",
                   edge);
        script_text(chart->script, chart->frame.left + chart->frame.width, chart->frame.top - 7,
                    "shaded: oversubscribed" OVERSUBSCRIBED_MARK,
                    "right font small textcolor rgb muted");
        return;
    }
}

static void draw_theory(const struct chart *chart) {
    const struct grid *grid = chart->grid;
    bool bars = grid->kind == KIND_BARS;
    script_block(chart->script, "theory", "x expected low high");
    for (unsigned position = 0; position < grid->positions->len; position++) {
        const struct cell *cell = grid_any_cell(grid, position);
        for (int end = 0; end <= bars; end++)
            script_row(chart->script,
                       (double[]){bars ? position + (end ? 0.5 : -0.5) : cell->x, cell->expected,
                                  cell->expected - cell->expected_margin,
                                  cell->expected + cell->expected_margin},
                       4);
    }
    if (grid->view->expected_margin)
        script_layer(chart->script,
                     "using 1:3:4 with filledcurves fillcolor rgb band fillstyle solid noborder");
    script_layer(chart->script, "using 1:2 with lines linestyle theory");
}

static double place_of(const struct chart *chart, unsigned structure, unsigned position) {
    const struct grid *grid = chart->grid;
    if (grid->kind == KIND_LINES)
        return grid_cell(grid, structure, position)->x;
    return position + (structure + 0.5 - grid->structures->len / 2.0) * chart->bar_width;
}

/* A structure's block of data. False if it would be empty. */
static bool write_series(const struct chart *chart, unsigned structure) {
    bool started = false;
    for (unsigned position = 0; position < chart->grid->positions->len; position++) {
        const struct cell *cell = grid_cell(chart->grid, structure, position);
        double x = place_of(chart, structure, position);
        if (!cell->y.count || isnan(x))
            continue;
        if (!started)
            script_block(chart->script, chart->grid->structures->pdata[structure],
                         "x mean low high repeats published published_low published_high");
        started = true;
        script_row(chart->script,
                   (double[]){x, cell->y.mean, cell->low, cell->high, (double)cell->y.count,
                              cell->published.value, cell->published.low, cell->published.high},
                   8);
    }
    return started;
}

/* An interval that reaches below the axis is drawn down to it, where a log scale would drop it. */
static void draw_whiskers(const struct chart *chart, unsigned structure, const char *x,
                          const char *colour) {
    bool any = false;
    for (unsigned position = 0; position < chart->grid->positions->len; position++)
        any |= !isnan(grid_cell(chart->grid, structure, position)->low);
    if (any)
        script_layer(chart->script,
                     "using %s:(known($3) ? $2 : NaN):($3 < %.9g ? %.9g : $3):4 with yerrorbars "
                     "linetype 1 linecolor rgb %s pointtype -1",
                     x, chart->y.low, chart->y.low, colour);
}

/* Beside lines the paper's values stand in a strip of their own, as they may have no known x. */
static void draw_published_strip(const struct chart *chart, unsigned structure, double x) {
    struct published_value published = {NAN, NAN, NAN};
    for (unsigned position = 0; isnan(published.value) && isnan(published.low); position++)
        published = grid_cell(chart->grid, structure, position)->published;
    const char *name = chart->grid->structures->pdata[structure];
    unsigned style = script_style(chart->script, name);
    script_block(chart->script, name, "x published low high");
    script_row(chart->script, (double[]){x, published.value, published.low, published.high}, 4);
    if (!isnan(published.low))
        script_layer(chart->script,
                     "using 1:3:3:4 with yerrorbars linestyle %u dashtype solid pointtype -1",
                     style);
    if (!isnan(published.value))
        script_layer(chart->script,
                     "using 1:2 with points linestyle published linecolor rgb '#%06x'",
                     chart->script->styles[style - 1].colour);
}

/* Whether the paper gives each structure one value for all positions, or a value for each. */
static bool published_without_x(const struct grid *grid) {
    bool any = false;
    for (unsigned structure = 0; structure < grid->structures->len; structure++)
        any |= grid_has_published(grid, structure);
    for (int by = 0; any && by < DIMENSIONS; by++)
        if (grid->along & DIMENSION_BIT(by) &&
            csv_column(grid->view->published, dimension_name(by)) >= 0)
            return false;
    return any;
}

static void add_published_strip(struct chart *chart) {
    const struct grid *grid = chart->grid;
    double edge = chart->x.high;
    chart->x.high = x_at(&chart->x, 1 / (1 - STRIP_SHARE));
    script_say(chart->script,
               "set arrow from first %.9g, graph 0 to first %.9g, graph 1 nohead linestyle guide\n",
               edge, edge);
    script_text(chart->script, chart->frame.left + chart->frame.width * (1 - STRIP_SHARE / 2),
                chart->frame.top - 7, "published", "center font small textcolor rgb muted");
    for (unsigned structure = 0; structure < grid->structures->len; structure++)
        if (grid_has_published(grid, structure))
            draw_published_strip(
                chart, structure,
                x_at(&chart->x,
                     1 - STRIP_SHARE * (1 - (structure + 1.0) / (grid->structures->len + 1))));
}

static bool has_long_whiskers(const struct grid *grid) {
    for (size_t i = 0; i < (size_t)grid->positions->len * grid->structures->len; i++)
        if (grid->cells[i].high - grid->cells[i].low > LONG_WHISKER * fabs(grid->cells[i].y.mean))
            return true;
    return grid->view->spread == SPREAD_RANGE;
}

/* Long whiskers would hide each other, so their lines step a little aside; the data keep their x.
 * This is the room for all those steps. */
static double room_aside(const struct chart *chart) {
    /* Beside a curve, a step aside would read as a distance from it. */
    if (!has_long_whiskers(chart->grid) || chart->grid->view->curve_count > 0)
        return NAN;
    /* Never so far that a point could be taken for its neighbour's x. */
    double room = MOST_ASIDE;
    for (unsigned position = 1; position < chart->grid->positions->len; position++)
        room = fmin(room, fabs(page_x(chart, grid_any_cell(chart->grid, position)->x) -
                               page_x(chart, grid_any_cell(chart->grid, position - 1)->x)) /
                              2);
    /* Nor out of the frame. */
    for (unsigned position = 0; position < chart->grid->positions->len; position++) {
        double x = page_x(chart, grid_any_cell(chart->grid, position)->x) - chart->frame.left;
        room = fmin(room, 2 * fmin(x, chart->frame.width - x));
    }
    return room;
}

static char *drawn_x(const struct chart *chart, unsigned structure) {
    if (isnan(chart->room_aside))
        return g_strdup("1");
    double count = chart->grid->structures->len;
    double aside = (structure + 0.5 - count / 2) * fmin(STEP_ASIDE, chart->room_aside / count);
    double moved = x_at(&chart->x, aside / chart->frame.width);
    return chart->x.logarithmic ? g_strdup_printf("($1 * %.6g)", moved / chart->x.low)
                                : g_strdup_printf("($1 + %.6g)", moved - chart->x.low);
}

static void draw_line(const struct chart *chart, unsigned structure, bool with_published) {
    const struct grid *grid = chart->grid;
    unsigned count = grid->positions->len;
    if (!write_series(chart, structure))
        return;
    unsigned style = script_style(chart->script, grid->structures->pdata[structure]);
    g_autofree char *x = drawn_x(chart, structure);
    g_autofree char *faint = g_strdup_printf("'#50%06x'", chart->script->styles[style - 1].colour);
    draw_whiskers(chart, structure, x, faint);
    script_layer(chart->script, "using %s:2 with linespoints linestyle %u pointinterval %u", x,
                 style, 1 + count / MOST_MARKERS);
    if (with_published && grid_has_published(grid, structure))
        script_layer(chart->script, "using %s:6 with points linestyle published", x);
}

static void name_measures(const struct chart *chart) {
    for (unsigned position = 0; position < chart->grid->positions->len; position++) {
        g_autofree char *name =
            label_position(chart->script->experiment_view, chart->grid, position);
        script_text(chart->script, page_x(chart, grid_any_cell(chart->grid, position)->x),
                    chart->frame.top + chart->frame.height + 14, name, "center");
    }
}

static void draw_lines(struct chart *chart) {
    const struct grid *grid = chart->grid;
    for (size_t i = 0; i < (size_t)grid->positions->len * grid->structures->len; i++)
        axis_include(&chart->x, grid->cells[i].x);
    bool by_measure = grid->along == DIMENSION_BIT(BY_MEASURE);
    if (by_measure)
        chart->x = (struct axis){.low = chart->x.least - 0.3, .high = chart->x.most + 0.3};
    else
        axis_settle(&chart->x, grid->view->x_scale, false);
    bool by_threads = grid->along == DIMENSION_BIT(BY_THREADS) && !grid->view->x;
    bool crowded = chart->x.logarithmic && grid->positions->len > MOST_LOG_THREAD_TICKS;
    g_autoptr(GArray) ticks =
        by_threads && !crowded
            ? thread_ticks(chart)
            : axis_ticks(&chart->x, (unsigned)(chart->frame.width / X_TICK_ROOM));
    if (by_threads)
        shade_oversubscription(chart);
    if (grid->view->expected)
        draw_theory(chart);
    chart_key_draw_curves(chart->script, grid);
    chart_key_draw(chart->script, grid, chart->frame);
    bool strip = published_without_x(grid);
    if (strip)
        add_published_strip(chart);
    set_axis(chart->script, 'x', &chart->x, by_measure ? NULL : ticks);
    if (by_measure)
        name_measures(chart);
    script_say(chart->script, "set grid xtics ytics\n");
    chart->room_aside = room_aside(chart);
    /* The first structure is usually the subject, so it is drawn last, on top. */
    for (unsigned structure = grid->structures->len; structure-- > 0;)
        draw_line(chart, structure, !strip);
}

/* In print, a short name such as "A" needs less room than most. */
static double room_for_a_group(const struct experiment_view *view, const struct grid *grid) {
    double widest = TEXT_SIZE;
    for (unsigned position = 0; position < grid->positions->len; position++) {
        g_autofree char *name = label_position(view, grid, position);
        widest = fmax(widest, script_text_width(name, TEXT_SIZE) + TEXT_SIZE);
    }
    return fmin(widest, GROUP_LABEL_ROOM);
}

bool chart_is_too_narrow(const struct experiment_view *view, const struct grid *grid,
                         double width) {
    return grid->kind == KIND_BARS &&
           grid->positions->len * room_for_a_group(view, grid) >
               width - PRINTED_LEFT_MARGIN - 2 * LABEL_LINE - RIGHT_MARGIN;
}

static void label_groups(const struct chart *chart) {
    unsigned count = chart->grid->positions->len;
    double needed = chart->script->is_printed
                        ? room_for_a_group(chart->script->experiment_view, chart->grid)
                        : GROUP_LABEL_ROOM;
    unsigned stride = (unsigned)ceil(count * needed / chart->frame.width);
    double room = chart->frame.width / count * stride;
    for (unsigned position = 0; position < count; position += stride) {
        g_autofree char *name =
            label_position(chart->script->experiment_view, chart->grid, position);
        bool small = script_text_width(name, TEXT_SIZE) > room - 8;
        unsigned characters = script_characters_in(room - 8, chart->script->small_size);
        g_auto(GStrv) lines = label_in_two_lines(name, characters);
        double y = chart->frame.top + chart->frame.height + MARKER_ROW + 13;
        if (lines[1])
            y -= chart->script->small_size / 2.0;
        for (unsigned line = 0; lines[line]; line++)
            script_text(chart->script, page_x(chart, position),
                        y + line * chart->script->small_size, lines[line],
                        small ? "center font small" : "center");
        if (overlay_is_published_only(chart->grid, position))
            script_text(chart->script, page_x(chart, position), chart->frame.top - 7, "published",
                        "center font small textcolor rgb muted");
    }
}

/* On a log scale a bar's length depends on where the axis starts. Unless the view says that, a
 * marker takes the bar's place. */
static bool has_boxes(const struct chart *chart) {
    return !chart->y.logarithmic || chart->grid->view->y_from;
}

/* Of the latest block. */
static void draw_boxes(const struct chart *chart, unsigned style, const char *fill) {
    double half = BAR_SHARE / 2 * chart->bar_width;
    script_layer(chart->script,
                 "using 1:2:($1 - %.4g):($1 + %.4g):(%.9g):2 with boxxyerror linestyle %u "
                 "dashtype solid fillstyle %s",
                 half, half, chart->y.logarithmic ? chart->y.low : 0, style, fill);
}

/* A published value is a marker on our bar, or a pale bar where we have none. */
static void draw_overlay(const struct chart *chart, unsigned structure) {
    const struct grid *grid = chart->grid;
    const char *name = grid->structures->pdata[structure];
    script_block(chart->script, name, "x published_bar published_marker");
    for (unsigned position = 0; position < grid->positions->len; position++) {
        const struct cell *cell = grid_cell(grid, structure, position);
        bool as_bar = !cell->y.count && has_boxes(chart);
        script_row(chart->script,
                   (double[]){place_of(chart, structure, position),
                              as_bar ? cell->published.value : NAN,
                              as_bar ? NAN : cell->published.value},
                   3);
    }
    draw_boxes(chart, script_style(chart->script, name), "solid 0.15 border");
    script_layer(chart->script, "using 1:3 with points linestyle published_halo");
    script_layer(chart->script, "using 1:3 with points linestyle published");
}

/* In print, neighbouring bars differ in more than their colours. An overlay's pale bars are the
 * paper's. */
static const char *fill_of(const struct chart *chart, unsigned style) {
    static const char *const in_grey[] = {"solid 1 border", "solid 0.45 border",
                                          "solid 0.1 border"};
    size_t choices = G_N_ELEMENTS(in_grey) - chart->grid->view->overlay;
    return chart->script->is_printed ? in_grey[(style - 1) % choices] : "solid 0.8 noborder";
}

static void draw_bar_series(const struct chart *chart, unsigned structure) {
    const struct grid *grid = chart->grid;
    struct script *script = chart->script;
    unsigned style = script_style(script, grid->structures->pdata[structure]);
    double width = chart->bar_width;
    if (!write_series(chart, structure))
        return;
    if (has_boxes(chart))
        draw_boxes(chart, style, fill_of(chart, style));
    draw_whiskers(chart, structure, "1", "ink");
    if (!has_boxes(chart))
        script_layer(script, "using 1:2 with points linestyle %u pointsize 1.3 * marker_size",
                     style);

    if (grid_has_published(grid, structure) &&
        grid->structures->pdata[structure] != grid->baseline) {
        /* Off centre, clear of our own interval. */
        double aside = 0.3 * width;
        if (!isnan(grid_cell(grid, structure, 0)->published.low))
            script_layer(script,
                         "using ($1 + %.4g):7:7:8 with yerrorbars linestyle published pointtype -1",
                         aside);
        script_layer(script, "using ($1 + %.4g):6 with points linestyle published_halo", aside);
        script_layer(script, "using ($1 + %.4g):6 with points linestyle published", aside);
    }
    /* Markers under the bars tell them apart without colour. */
    const struct style *look = &script->styles[style - 1];
    double room = page_x(chart, width) - page_x(chart, 0);
    double size = 0.85 * fmin(1, room / FULL_MARKER);
    for (unsigned position = 0; room >= LEAST_MARKER && position < grid->positions->len; position++)
        if (grid_cell(grid, structure, position)->y.count)
            script_say(script,
                       "set label '' at first %.6g, screen Y(%.1f) point pointtype %u pointsize "
                       "%.2f * marker_size linecolor rgb '#%06x'\n",
                       place_of(chart, structure, position),
                       chart->frame.top + chart->frame.height + 9, look->marker, size,
                       look->colour);
}

static void draw_bars(struct chart *chart) {
    const struct grid *grid = chart->grid;
    chart->x = (struct axis){.low = -0.5, .high = grid->positions->len - 0.5};
    set_axis(chart->script, 'x', &chart->x, NULL);
    script_say(chart->script, "set grid noxtics ytics\n");
    label_groups(chart);
    if (grid->view->expected)
        draw_theory(chart);
    chart->bar_width = fmin(GROUP_SHARE / grid->structures->len,
                            WIDEST_BAR * grid->positions->len / chart->frame.width);
    for (unsigned structure = 0; structure < grid->structures->len; structure++)
        draw_bar_series(chart, structure);
    for (unsigned structure = 0; grid->view->overlay && structure < grid->structures->len;
         structure++)
        draw_overlay(chart, structure);
}

static char **y_label_lines(const struct chart *chart) {
    g_autofree char *name = label_y(chart->grid);
    g_autofree char *label = g_strconcat(name, chart->y.logarithmic ? ", log scale" : "", NULL);
    return label_wrap(label, script_characters_in(chart->frame.height + 20, TEXT_SIZE));
}

/* A y label grows to the left, and a printed figure has no margin there. */
static struct box indented(const struct chart *chart, struct box box) {
    g_auto(GStrv) lines = y_label_lines(chart);
    double indent = chart->script->is_printed ? (MAX(g_strv_length(lines), 1) - 1) * LABEL_LINE : 0;
    return (struct box){box.left + indent, box.top, box.width - indent, box.height};
}

static void label_axes(const struct chart *chart, struct box box) {
    const struct grid *grid = chart->grid;
    g_autofree char *x_name = label_x(chart->script->experiment_view, grid);
    g_autofree char *x_label = g_strconcat(x_name, chart->x.logarithmic ? ", log scale" : "", NULL);
    bool has_one_case = grid->along == DIMENSION_BIT(BY_CASE) && grid->positions->len == 1;
    if (!has_one_case || grid->view->x_label)
        script_text(chart->script, chart->frame.left + chart->frame.width / 2,
                    box.top + box.height - 11, x_label, "center");
    g_auto(GStrv) lines = y_label_lines(chart);
    unsigned count = g_strv_length(lines);
    for (unsigned i = 0; i < count; i++)
        script_text(chart->script, box.left + 11 - (count - 1.0 - i) * LABEL_LINE,
                    chart->frame.top + chart->frame.height / 2, lines[i], "center rotate by 90");
}

void chart_draw(struct script *script, const struct grid *grid, struct box box) {
    double below = BOTTOM_MARGIN + (grid->kind == KIND_BARS ? MARKER_ROW : 0);
    struct chart chart = {script,
                          grid,
                          {.top = box.top, .height = box.height - below},
                          .x = axis_empty(),
                          .y = fit_y(script->experiment_view, grid, box.height - below)};
    box = indented(&chart, box);
    double left = script->is_printed ? PRINTED_LEFT_MARGIN : LEFT_MARGIN;
    chart.frame.left = box.left + left;
    chart.frame.width = box.width - left - RIGHT_MARGIN;
    g_autoptr(GArray) ticks = axis_ticks(&chart.y, (unsigned)(chart.frame.height / Y_TICK_ROOM));
    script_say(script, "eval chart_frame\n");
    set_axis(script, 'y', &chart.y, ticks);
    if (grid->baseline)
        script_say(
            script,
            "set arrow from graph 0, first 1 to graph 1, first 1 nohead back linestyle guide\n");
    if (grid->kind == KIND_LINES)
        draw_lines(&chart);
    else
        draw_bars(&chart);
    label_axes(&chart, box);
    script_plot(script, chart.frame);
}
