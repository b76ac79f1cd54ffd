#include "runner/experiment/bound.h"

#include "runner/text/values.h"

#include <math.h>
#include <string.h>

#define ABOUT_PERCENT 10

static bool parse_amount(const char *text, double *amount, struct error *error) {
    uint64_t count;
    if (parse_number(text, amount, error))
        return true;
    if (!parse_count(text, 0, UINT64_MAX, &count, &(struct error){""}))
        return false;
    *amount = (double)count;
    return true;
}

static bool parse_about(const char *text, struct bound *bound, struct error *error) {
    g_auto(GStrv) parts = g_strsplit(text, " within ", 2);
    double centre, percent = ABOUT_PERCENT;
    if (!parse_amount(parts[0], &centre, error) ||
        (parts[1] && !parse_percentage(parts[1], &percent, error)))
        return false;
    bound->low = centre - fabs(centre) * percent / 100;
    bound->high = centre + fabs(centre) * percent / 100;
    return true;
}

/* In lower case, with single spaces between the words, and "to" for "..". */
static char *normalize(const char *text) {
    g_autofree char *lower = g_ascii_strdown(text, -1);
    g_autoptr(GString) words = g_string_new(g_strdelimit(lower, "\t", ' '));
    g_string_replace(words, "..", " to ", 0);
    while (g_string_replace(words, "  ", " ", 0))
        ;
    return g_strstrip(g_strdup(words->str));
}

bool bound_parse(const char *text, struct bound *bound, struct error *error) {
    static const struct {
        const char *words;
        bool sets_low, sets_high, open;
    } forms[] = {{"above ", true, false, true},
                 {"below ", false, true, true},
                 {"at least ", true, false, false},
                 {"at most ", false, true, false},
                 {"exactly ", true, true, false}};
    g_autofree char *words = normalize(text);
    *bound = (struct bound){-INFINITY, INFINITY, false};
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        double end;
        if (!g_str_has_prefix(words, forms[i].words))
            continue;
        if (!parse_amount(words + strlen(forms[i].words), &end, error))
            return false;
        *bound = (struct bound){forms[i].sets_low ? end : -INFINITY,
                                forms[i].sets_high ? end : INFINITY, forms[i].open};
        return true;
    }
    if (g_str_has_prefix(words, "about "))
        return parse_about(words + strlen("about "), bound, error);
    g_auto(GStrv) ends = g_strsplit(words, " to ", -1);
    if (g_strv_length(ends) != 2)
        return failure(error,
                       "'%s' is none of: above X, below X, at least X, at most X, exactly X, "
                       "X to Y, about X, about X within P%%",
                       text);
    return parse_amount(ends[0], &bound->low, error) &&
           parse_amount(ends[1], &bound->high, error) &&
           (bound->low <= bound->high ||
            failure(error, "'%s' must start with the lower end", text));
}

static bool comes_before(struct bound bound, double first, double second) {
    return bound.open ? first < second : first <= second;
}

enum standing bound_place(struct bound bound, struct interval interval) {
    if (isnan(interval.low) || isnan(interval.high))
        return UNDECIDED;
    if (!comes_before(bound, bound.low, interval.high) ||
        !comes_before(bound, interval.low, bound.high))
        return OUTSIDE;
    return comes_before(bound, bound.low, interval.low) &&
                   comes_before(bound, interval.high, bound.high)
               ? INSIDE
               : UNDECIDED;
}

double bound_room(struct bound bound, double value) {
    return fmin(value - bound.low, bound.high - value);
}
