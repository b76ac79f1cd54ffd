/* The [figure], [panel NAME] and [table NAME] sections of an experiment file. docs/figures.md
 * describes their keys. */
#ifndef CONTEND_RUNNER_EXPERIMENT_FIGURE_SPEC_H
#define CONTEND_RUNNER_EXPERIMENT_FIGURE_SPEC_H

#include "runner/experiment/spec_keys.h"
#include "runner/store/results.h"

#include <stdint.h>

enum view_kind {
    KIND_AUTO,
    KIND_LINES,
    KIND_BARS,
    KIND_HEAT
};
enum axis_scale {
    SCALE_AUTO,
    SCALE_LINEAR,
    SCALE_LOG
};
enum spread {
    SPREAD_INTERVAL,
    SPREAD_RANGE
};
enum better {
    BETTER_HIGHER,
    BETTER_LOWER
};

/* Repeats make one configuration, but a view may take them apart. */
#define BY_REPEAT DIMENSIONS
/* And it may set its `measures` side by side. */
#define BY_MEASURE (BY_REPEAT + 1)

#define MOST_CURVES 3

/* A named formula: a measure, or something to set the measurements against. */
struct curve {
    char *name;
    struct formula *formula;
};

/* One panel or table. All but `y`, `y_label` and `phases` may be NULL or 0. */
struct view {
    const struct figure_spec *figure_spec; /* that it is a part of */
    const char *name, *title;
    char **cases, **phases; /* which rows it shows; phases are patterns */
    unsigned along;         /* the DIMENSION_BITs that vary within it */
    struct formula *x, *y, *expected, *expected_margin;
    struct curve curves[MOST_CURVES];
    unsigned curve_count;
    uint64_t fit_from; /* the least x of the points that each line's exponent is fitted to */
    const char *x_label, *y_label;
    unsigned folded;  /* DIMENSION_BIT(BY_CASE) if each case is a series of its own */
    GArray *measures; /* of struct curve, in place of y */
    const char *relative_to, *speed_up_over;
    unsigned growth, own_axes, overlay; /* 1 for yes */
    uint64_t y_from;
    const char *beside_name;
    struct view *beside;    /* this view again, of a paper's results */
    struct results *source; /* those results, in that second view */
    const char *published_name;
    struct csv_file *published;
    unsigned kind, x_scale, y_scale, spread, better; /* the enumerations above */
};

void view_clear_curves(struct view *view);
void view_free(void *pointer);

/* Borrows its text from the experiment file. */
struct figure_spec {
    const char *title, *note; /* may be NULL */
    const char *size_name;
    char **case_names;   /* each "CASE:WORDS"; may be NULL */
    char **series_names; /* each "STRUCTURE:WORDS" or "CASE:WORDS", in their order; may be NULL */
    char **dashed;       /* the only structures with dashed lines; NULL for their usual styles */
    uint64_t columns;    /* of panels; 0 to choose */
    GPtrArray *panels, *tables; /* of struct view; there is at least one panel */
};

/* The keys that only [figure] takes, those of panels and tables, and those of panels alone. */
extern const struct parameter *const figure_keys[], *const view_keys[], *const panel_keys[];

/* `experiment` may be NULL. `measures` are the names that formulas may use. */
struct figure_spec *figure_spec_read(const struct ini_file *experiment, const GPtrArray *measures,
                                     struct error *error);
void figure_spec_free(struct figure_spec *figure_spec);
typedef struct figure_spec FigureSpec; /* for g_autoptr */
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FigureSpec, figure_spec_free)

/* Where `series_names` has this structure or case, from 0; G_MAXUINT if it does not. */
unsigned figure_spec_place(const struct figure_spec *figure_spec, const char *name);
/* Its words there; NULL if it has none. */
const char *figure_spec_words(const struct figure_spec *figure_spec, const char *name);

/* The DIMENSION_BITs across which its panels and tables divide values. */
unsigned figure_spec_divides_across(const struct figure_spec *figure_spec);

#endif
