#include "runner/gnuplot/axis.h"

#include <math.h>

/* Beyond this ratio a linear axis would flatten the smaller values. */
#define LOG_RATIO 25
#define MARGIN 0.04
#define MANY_DECADES 4.5 /* which need no ticks between them */

struct axis axis_empty(void) {
    return (struct axis){NAN, NAN, NAN, NAN, false};
}

void axis_make_room(struct axis *axis, double value) {
    if (!isfinite(value))
        return;
    axis->low = fmin(axis->low, value);
    axis->high = fmax(axis->high, value);
}

void axis_include(struct axis *axis, double value) {
    if (!isfinite(value))
        return;
    axis->least = fmin(axis->least, value);
    axis->most = fmax(axis->most, value);
    axis_make_room(axis, value);
}

void axis_settle(struct axis *axis, enum axis_scale scale, bool from_zero) {
    if (isnan(axis->least))
        axis_include(axis, 0);
    /* A logarithmic axis would hide a zero, so it gives way. */
    axis->logarithmic =
        axis->least > 0 &&
        (scale == SCALE_LOG || (scale == SCALE_AUTO && axis->most > LOG_RATIO * axis->least));
    /* The interval of two noisy repeats can dwarf every mean; it then runs off the panel. */
    double reach = fmax(fabs(axis->least), fabs(axis->most));
    axis->high = fmin(axis->high, axis->most + reach);
    if (axis->logarithmic) {
        axis->low = fmax(axis->low, axis->least / 2);
        double factor = fmax(pow(axis->high / axis->low, MARGIN), 1.1);
        axis->low /= factor;
        axis->high *= factor;
        return;
    }
    bool positive = axis->least >= 0;
    axis->low = fmax(axis->low, positive ? 0 : axis->least - reach);
    if (from_zero) {
        axis->low = fmin(axis->low, 0);
        axis->high = fmax(axis->high, 0);
    }
    double span = axis->high - axis->low;
    double margin = MARGIN * (span > reach * 1e-6 ? span : reach > 0 ? reach : 1);
    axis->low -= from_zero && positive ? 0 : margin;
    axis->high += margin;
}

static void add_linear_ticks(GArray *ticks, const struct axis *axis, unsigned wanted) {
    double rough = (axis->high - axis->low) / wanted;
    double step = pow(10, floor(log10(rough)));
    step *= rough <= step ? 1 : rough <= 2 * step ? 2 : rough <= 5 * step ? 5 : 10;
    for (long i = lround(ceil(axis->low / step)); (double)i * step <= axis->high; i++)
        g_array_append_vals(ticks, &(double){(double)i * step}, 1);
}

/* In every `stride`th decade, a tick at each of the `digits`. */
static void add_log_ticks(GArray *ticks, const struct axis *axis, const char *digits, int stride) {
    for (int power = (int)floor(log10(axis->low)); pow(10, power) <= axis->high; power++)
        for (const char *digit = digits; *digit && power % stride == 0; digit++) {
            double tick = (*digit - '0') * pow(10, power);
            if (tick >= axis->low && tick <= axis->high)
                g_array_append_val(ticks, tick);
        }
}

GArray *axis_ticks(const struct axis *axis, unsigned wanted) {
    static const char *const patterns[] = {"125", "13", "1"};
    GArray *ticks = g_array_new(false, false, sizeof(double));
    wanted = MAX(wanted, 3);
    if (!axis->logarithmic || axis->high < 5 * axis->low) {
        add_linear_ticks(ticks, axis, wanted);
        return ticks;
    }
    double decades = log10(axis->high / axis->low);
    int stride = (int)ceil(decades / wanted);
    size_t first = decades > MANY_DECADES ? G_N_ELEMENTS(patterns) - 1 : 0;
    for (size_t i = first; i < G_N_ELEMENTS(patterns) && (i == first || ticks->len > wanted); i++)
        add_log_ticks(g_array_set_size(ticks, 0), axis, patterns[i], stride);
    return ticks;
}

double axis_fraction(const struct axis *axis, double value) {
    return axis->logarithmic ? log(value / axis->low) / log(axis->high / axis->low)
                             : (value - axis->low) / (axis->high - axis->low);
}
