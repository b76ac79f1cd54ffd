#include "runner/gnuplot/chart_key.h"

#include "runner/views/labels.h"

#include <math.h>

#define INSET 8
#define SAMPLE 26
#define ROW 13

static const char *const curve_styles[MOST_CURVES] = {"linestyle theory dashtype solid",
                                                      "linestyle theory dashtype 3",
                                                      "linestyle theory dashtype 4"};

void chart_key_draw_curves(struct script *script, const struct grid *grid) {
    for (unsigned i = 0; i < MIN(grid->view->curve_count, MOST_CURVES); i++) {
        script_block(script, grid->view->curves[i].name, "x y");
        for (unsigned position = 0; position < grid->positions->len; position++) {
            const struct cell *cell = grid_any_cell(grid, position);
            script_row(script, (double[]){cell->x, cell->curves[i]}, 2);
        }
        script_layer(script, "using 1:2 with lines %s", curve_styles[i]);
    }
}

double chart_key_height(const struct grid *grid) {
    unsigned rows =
        grid->view->curve_count + (grid->view->fit_from ? 1 + grid->structures->len : 0);
    return rows && grid->kind == KIND_LINES ? INSET + rows * ROW : 0;
}

double chart_key_greatest_below(const struct grid *grid) {
    double greatest = NAN;
    for (size_t i = 0; i < (size_t)(grid->positions->len + 1) / 2 * grid->structures->len; i++) {
        greatest = fmax(greatest, grid->cells[i].y.mean);
        for (unsigned j = 0; j < grid->view->curve_count; j++)
            greatest = fmax(greatest, grid->cells[i].curves[j]);
    }
    return greatest;
}

static void put_entry(struct script *script, double x, double y, const char *style,
                      const char *text) {
    script_say(
        script,
        "set arrow from screen X(%.1f), Y(%.1f) to screen X(%.1f), Y(%.1f) nohead front %s\n", x, y,
        x + SAMPLE - 5, y, style);
    script_text(script, x + SAMPLE, y, text, "left font small");
}

void chart_key_draw(struct script *script, const struct grid *grid, struct box frame) {
    double x = frame.left + INSET, y = frame.top + INSET;
    for (unsigned i = 0; i < MIN(grid->view->curve_count, MOST_CURVES); i++) {
        put_entry(script, x, y, curve_styles[i], grid->view->curves[i].name);
        y += ROW;
    }
    if (!grid->view->fit_from)
        return;
    g_autofree char *fit = label_fit(grid);
    script_text(script, x, y, fit, "left font small textcolor rgb muted");
    for (unsigned structure = 0; structure < grid->structures->len; structure++) {
        unsigned number = script_style(script, grid->structures->pdata[structure]);
        g_autofree char *style = g_strdup_printf("linestyle %u", number);
        g_autofree char *marker =
            g_strdup_printf("point pointtype %u pointsize 0.8 * marker_size "
                            "linecolor rgb '#%06x'",
                            script->styles[number - 1].marker, script->styles[number - 1].colour);
        g_autofree char *exponent = label_exponent(grid, structure);
        y += ROW;
        put_entry(script, x, y, style, exponent);
        script_text(script, x + (SAMPLE - 5) / 2.0, y, "", marker);
    }
}
